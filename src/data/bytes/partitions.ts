// A table that is stored in many files, under folders named key=value, as Hive, Spark and pandas write it.

interface File {
  readonly name: string;
  readonly fileName: string;
  readonly parquet?: unknown;
  readonly format?: string;
}

export interface Partition<Source> {
  readonly source: Source;
  /** The columns that are kept in the names of its folders. */
  readonly keys: ReadonlyMap<string, string>;
}

export const isPartitionFolder = (name: string) => /^[^=]+=/.test(name);

/** What a writer leaves beside the data. */
export const WRITERS_MARK = /^_(SUCCESS|(common_)?metadata|committed_|started_)/;

const GENERATED_NAME = /^((part|data|chunk)[-_.]|\d\d?\.|0{5})|[0-9a-f]{8}-?[0-9a-f]{4}/;

function unescaped(text: string): string {
  if (text === "__HIVE_DEFAULT_PARTITION__") return "";
  try {
    return decodeURIComponent(text);
  } catch {
    // Its writer did not escape the percent sign.
    return text;
  }
}

function keysOf(path: string): Map<string, string> {
  const folders = path.split(/[\\/]/).slice(0, -1).filter(isPartitionFolder);
  return new Map(
    folders.map((folder) => {
      const at = folder.indexOf("=");
      return [unescaped(folder.slice(0, at)), unescaped(folder.slice(at + 1))];
    }),
  );
}

/** Joins the partitions among the files of `folder`. Files that a person named, perhaps for symbols, are joined by name. */
export function joinPartitions<Source extends File>(
  folder: string,
  files: readonly Source[],
): Source[] {
  const whole: Source[] = [];
  const tables = new Map<string, Partition<Source>[]>();
  for (const source of files) {
    const keys = keysOf(
      source.name.startsWith(folder) && folder !== "."
        ? source.name.slice(folder.length)
        : source.name,
    );
    const own = GENERATED_NAME.test(source.fileName) ? "" : source.fileName;
    if (keys.size === 0 || !(source.parquet || source.format === "arrow")) whole.push(source);
    else if (tables.has(own)) tables.get(own)?.push({ source, keys });
    else tables.set(own, [{ source, keys }]);
  }
  if (tables.size === 0) return whole;
  const { compare } = new Intl.Collator("en", { numeric: true });
  for (const [own, partitions] of tables) {
    partitions.sort((a, b) => compare(a.source.name, b.source.name));
    whole.push({
      ...partitions[0].source,
      name: own && tables.size > 1 ? `${folder}, files ${own}` : folder,
      fileName: own || (folder.split(/[\\/]/).findLast(Boolean) ?? folder),
      partitions,
    });
  }
  return whole;
}
