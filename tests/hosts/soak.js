// Runs 1,000 mixed queries and 100 interrupts in one process, and prints its memory
// after each hundred and how long the interrupts took. Usage: node soak.js EXTENSION
import assert from 'node:assert/strict';
import { performance } from 'node:perf_hooks';
import { argv, memoryUsage, stdout } from 'node:process';
import { setTimeout as sleep } from 'node:timers/promises';
import { DuckDBInstance } from '@duckdb/node-api';

const instance = await DuckDBInstance.create(':memory:', { allow_unsigned_extensions: 'true', autoinstall_known_extensions: 'false' });
const connection = await instance.connect();
await connection.run(`LOAD '${argv[2].replaceAll("'", "''")}'; SET search_path = 'main,duckwolfe.main';
  CREATE TABLE ratings AS SELECT i // 20 AS person, i * i % 97 AS film, 1 + i % 5 AS stars, i % 3 AS shop FROM range(200000) t(i);
  CREATE TABLE few AS FROM ratings LIMIT 2000;
  CREATE TABLE points AS SELECT i, [cos(i), sin(i), i % 3] AS v, 2 * v[1] + i % 2 AS y FROM range(200) t(i)`);

const answered = [
  "FROM scg_select('few', 5)",
  "FROM scg_run('few', 3, per_col := 'shop', objective := 'concave')",
  "FROM scg_exemplars('points', 4)",
  "FROM sfw_solve('points', 'y', 2)",
  "FROM scg_select('few', 2, sample := 10); FROM duckwolfe_notices()",
];
const refused = ["FROM scg_select('few', 0)", "FROM scg_select('few', 2, objective := 'probabilistic')", "FROM sfw_solve('points', 'z')"];
const hours = "100000000, batch := 10000, method := 'scg'";
const endless = [
  `FROM scg_select('ratings', 5, ${hours})`,
  `FROM scg_select('ratings', 5, ${hours}, per_col := 'shop')`,
  `FROM range(1, 4) t(k), scg_run('ratings', k, ${hours})`,
  "FROM sfw_solve('ratings', 'stars', 2, 100000000, method := 'sfw', batch := 10000, tol := 1e-300)",
];

/** @type {(query: string) => Promise<number>} */
async function interrupt(query) {
  const ended = assert.rejects(connection.run(query), /interrupt/i).then(() => true);
  await sleep(80);
  const start = performance.now();
  do connection.interrupt(); // one that comes while the query is planned is lost
  while (!(await Promise.race([ended, sleep(500, false)])));
  return performance.now() - start;
}

const megabytes = [];
const milliseconds = [];
for (let query = 1; query <= 1000; query++) {
  if (query % 4 === 0) await assert.rejects(connection.run(refused[query % refused.length]), /scg_select|sfw_solve/);
  else assert.ok((await connection.runAndReadAll(answered[query % answered.length])).currentRowCount > 0);
  if (query % 10 === 0) milliseconds.push(await interrupt(endless[(query / 10) % endless.length]));
  if (query % 100 === 0) {
    globalThis.gc?.(); // the client frees DuckDB's results when they are collected
    await sleep(100);
    megabytes.push(Math.round(memoryUsage.rss() / 1e6));
  }
}
stdout.write(JSON.stringify({ megabytes, slowestInterrupt: Math.round(Math.max(...milliseconds)) }) + '\n');
