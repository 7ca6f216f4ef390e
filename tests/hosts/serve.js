// A host for the extension's tests. It answers each line of SQL, a JSON string,
// with a line of JSON, and writes values as Go prints the driver's.
import { stdin, stdout } from 'node:process';
import { createInterface } from 'node:readline';
import * as duckdb from '@duckdb/node-api';

/** @type {(x: number, single: boolean) => string} */
function showFloat(x, single) {
  if (!Number.isFinite(x)) return Number.isNaN(x) ? 'NaN' : x > 0 ? '+Inf' : '-Inf';
  if (Object.is(x, -0)) return '-0';
  for (let digits = 1; single; digits++) {
    const short = Number(x.toPrecision(digits));
    if (Math.fround(short) === x) return showFloat(short, false);
  }
  const [mantissa, exponent] = x.toExponential().split('e');
  if (Number(exponent) >= -4 && Number(exponent) < 6) return String(x);
  return `${mantissa}e${exponent[0]}${exponent.slice(1).padStart(2, '0')}`;
}

/** @type {(value: duckdb.DuckDBValue, type: any) => string} */
function show(value, type) {
  if (value === null) return 'NULL';
  if (type.typeId === duckdb.DuckDBTypeId.DOUBLE || type.typeId === duckdb.DuckDBTypeId.FLOAT) {
    return showFloat(Number(value), type.typeId === duckdb.DuckDBTypeId.FLOAT);
  }
  if (value instanceof duckdb.DuckDBListValue || value instanceof duckdb.DuckDBArrayValue) {
    return `[${value.items.map((item) => show(item, type.valueType)).join(' ')}]`;
  }
  if (value instanceof duckdb.DuckDBStructValue) {
    return `map[${Object.keys(value.entries).sort().map((key) => `${key}:${show(value.entries[key], type.typeForEntry(key))}`).join(' ')}]`;
  }
  if (value instanceof duckdb.DuckDBDecimalValue) return String(value).replace(/\.0*$|(\.\d*[1-9])0+$/, '$1');
  if (value instanceof duckdb.DuckDBDateValue) return `${value} 00:00:00 +0000 UTC`;
  if (value instanceof duckdb.DuckDBTimestampValue) return `${value} +0000 UTC`;
  return String(value);
}

const instance = await duckdb.DuckDBInstance.create(':memory:', { allow_unsigned_extensions: 'true', autoinstall_known_extensions: 'false' });
const connection = await instance.connect();
for await (const line of createInterface({ input: stdin })) {
  let answer;
  try {
    const result = await connection.runAndReadAll(JSON.parse(line));
    answer = { rows: result.getRows().map((row) => row.map((value, i) => show(value, result.columnType(i))).join(' | ')) };
  } catch (error) {
    answer = { error: String(error) };
  }
  stdout.write(JSON.stringify(answer) + '\n');
}
