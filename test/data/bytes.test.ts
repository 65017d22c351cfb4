import { parquetWriteBuffer } from "hyparquet-writer";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { memorySource } from "../../src/data/bytes/source.js";
import { tablesOf } from "../../src/data/rows/table.js";
import { readFile, readFolder, tableOf } from "../support/tables.js";

async function read(bytes, options) {
  const [table] = await tablesOf(memorySource("p", Buffer.from(bytes)), undefined, options);
  const rows = [];
  for await (const batch of table.batches()) rows.push(...batch.rows);
  return { rows, encoding: table.encoding };
}

describe("encodings", () => {
  const HEADINGS = {
    "windows-1252": [
      "Datum,Eröffnung",
      "Date,Clôture",
      "Fecha,Último,Máximo",
      "Date,Preço,Variação",
      "Date,€",
      "Date,£",
      "Date,Ø",
      "Date,ÅF,Ørsted,Mærsk",
      "Päivä,Päätös",
      "Date,L’Oréal,Nestlé®",
      "Größe,ÄÖÜ",
      "€\u00a01,€\u00a02,€\u00a03,1’234,1\u00a0000\u00a0000",
      "Date,1\u00a0234",
    ],
    shift_jis: ["日付,終値", "日付,トヨタ,ソニー", "年月日,任天堂,三菱商事", "Date,表示,能力"],
    "euc-jp": ["日付,始値,高値,安値,終値"],
    gbk: ["日期,收盘", "日期,贵州茅台,五粮液", "Date,招商银行", "Date,宁德时代,比亚迪"],
    big5: ["日期,收盤價", "日期,台積電,鴻海", "Date,聯發科,中華電"],
    "euc-kr": ["날짜,종가", "일자,삼성전자,카카오", "Date,현대차,네이버"],
    "windows-1251": ["Дата,Цена", "Date,Газпром,Сбербанк", "ДАТА,ЗАКРЫТИЕ", "дата,закрытие"],
    "koi8-r": ["Дата,Цена", "Date,Газпром,Сбербанк"],
    "windows-1250": ["Data,Najwyższy,Najniższy,Zamknięcie", "Datum,Otevření,Závěr,Změna"],
    "windows-1253": ["Ημερομηνία,Κλείσιμο"],
    "windows-1254": ["Tarih,Açılış,Kapanış,Düşük"],
    "windows-1255": ["תאריך,שער נעילה"],
    "windows-1256": ["التاريخ,الإغلاق"],
    "windows-874": ["วันที่,ราคาปิด"],
  };
  it.each(
    Object.entries(HEADINGS).flatMap(([encoding, all]) => all.map((text) => [encoding, text])),
  )("detects %s from %s alone", async (encoding, headings) => {
    const { rows } = await read(iconv.encode(`${headings}\r\n2024-03-04,1\r\n`, encoding));
    expect(rows[0].join()).toBe(headings);
  });

  it("decides once, though a later part would pass for UTF-8", async () => {
    const text = `日期,收盘\n${"2024-03-04,1\n".repeat(20_000)}2024-03-05,茅台\n`;
    const { rows, encoding } = await read(iconv.encode(text, "gbk"));
    expect([encoding, rows.at(-1)[1]]).toEqual(["gb18030", "茅台"]);
  });

  it("keeps UTF-8 that has a stray Western line", async () => {
    const bytes = Buffer.concat([Buffer.from("日付,終値\n1,2\n"), Buffer.from("é,3\n", "latin1")]);
    expect((await read(bytes)).rows.map(([first]) => first)).toEqual(["日付", "1", "é"]);
  });

  it("takes the encoding that it is given, and refuses one that cannot be", async () => {
    const bytes = iconv.encode("Date,Я\n1,2\n", "koi8-r");
    expect((await read(bytes, { encoding: "KOI8-R" })).rows[0][1]).toBe("Я");
    await expect(read(bytes, { encoding: "utf-8" })).rejects.toThrow(/not in utf-8/);
    await expect(read(bytes, { encoding: "morse" })).rejects.toThrow(/no encoding "morse"/);
  });
});

describe("Parquet", () => {
  const times = [4, 5, 6].map((day) => Date.UTC(2024, 2, day));
  const dates = { name: "Date", data: times.map((time) => new Date(time)), type: "TIMESTAMP" };
  const doubles = (name, data) => ({ name, data, type: "DOUBLE" });
  const parquet = (columnData, more = {}) =>
    Buffer.from(parquetWriteBuffer({ columnData, ...more }));
  const pandas = (notes) => ({ kvMetadata: [{ key: "pandas", value: JSON.stringify(notes) }] });

  it("reads each type of number and date", async () => {
    const bytes = parquet(
      [
        { name: "day", data: dates.data },
        { name: "AAA", data: [1.234, null, 1.236] },
        { name: "BBB", data: [100.1, 100.2, 100.3] },
        { name: "CCC", data: [70n, 71n, 72n] },
        { name: "DDD", data: [12.34, 12.35, 12.36] },
      ],
      {
        schema: [
          { name: "root", num_children: 5 },
          ...[
            { name: "day", type: "INT32", converted_type: "DATE" },
            { name: "AAA", type: "DOUBLE" },
            { name: "BBB", type: "FLOAT" },
            { name: "CCC", type: "INT64" },
            { name: "DDD", type: "INT64", converted_type: "DECIMAL", scale: 2, precision: 12 },
          ].map((field) => ({ ...field, repetition_type: "OPTIONAL" })),
        ],
      },
    );
    expect(tableOf(await readFile(bytes, {}, "p.parquet"))).toEqual({
      symbols: ["AAA", "BBB", "CCC", "DDD"],
      times,
      prices: [
        [1.234, 100.1, 70, 12.34],
        [null, 100.2, 71, 12.35],
        [1.236, 100.3, 72, 12.36],
      ],
    });
  });

  it("dates rows by a pandas index, in its zone", async () => {
    const name = "__index_level_0__";
    const data = times.map((time) => new Date(time - 9 * 3_600_000));
    const bytes = parquet(
      [doubles("AAA", [10, 11, 12]), { ...dates, name, data }],
      pandas({
        index_columns: [name],
        columns: [{ field_name: name, metadata: { timezone: "Asia/Tokyo" } }],
      }),
    );
    expect(tableOf(await readFile(bytes))).toEqual({
      symbols: ["AAA"],
      times,
      prices: [[10], [11], [12]],
    });
  });

  it("reads columns of two levels", async () => {
    const bytes = parquet(
      [
        doubles("('Close', 'AAA')", [10, 11, 12]),
        doubles("('Close', 'BBB')", [20, 21, 22]),
        doubles("('Volume', 'AAA')", [900, 100, 500]),
        doubles("('Volume', 'BBB')", [300, 800, 200]),
        dates,
      ],
      pandas({ index_columns: ["Date"], column_indexes: [{ name: "Price" }, { name: "Ticker" }] }),
    );
    const { symbols, prices } = tableOf(await readFile(bytes));
    expect([symbols, prices[2]]).toEqual([
      ["AAA", "BBB"],
      [12, 22],
    ]);
  });

  it("reads a folder, with the symbols in the names", async () => {
    const file = (data) => parquet([dates, doubles("Close", data)]);
    const files = { "AAA.parquet": file([10, 11, 12]), "BBB.snappy.parquet": file([20, 21, 22]) };
    expect(tableOf(await readFolder(files))).toMatchObject({ symbols: ["AAA", "BBB"], times });
  });

  it("keeps every row in order across row groups", async () => {
    const data = Array.from({ length: 40_000 }, (_, k) => k);
    const { rows } = await read(parquet([doubles("n", data)], { rowGroupSize: 7000 }));
    expect(rows.slice(1).map(Number)).toEqual(data);
  });

  it("refuses a file that was cut short", () =>
    expect(readFile(parquet([dates]).subarray(0, 40))).rejects.toThrow(/damaged.*Parquet/));
});
