#!/usr/bin/env bash
# Has a release write its artefacts. See README.md.
set -euo pipefail
checkout=$(realpath "$2") shell=$(realpath "$3")
cd "$(dirname "$0")/$1"
mkdir -p api
go run ../apipin "$checkout" >api/api.txt
mv api/api.txt api/api.go
# Small blocks keep the file small.
"$shell" -trash -c "ATTACH 'shop.duckdb' (BLOCK_SIZE 16384); USE shop" -f make.sql
cd batch
"$shell" batch job.sql --input 'in/*.csv' --output out --each --format csv --set k=2
