// Which legacy encoding a file is in. Its libraries are large, so this file is loaded on demand.
import { analyse } from "chardet";
import iconv from "iconv-lite";
import { InputError } from "../../support/errors.js";
import { Buffer, isAscii, isUtf8 } from "./buffers.node.js";
import type { Source } from "./source.js";
import { surprise, WRITINGS } from "./writings.js";

export { iconv };

export const WESTERN = "windows-1252";
const SCAN_BYTES = 4 << 20;
const SAMPLE_WORDS = 400;
// What another encoding has to make up, on the scale of `surprise`. Most files are Western.
const HANDICAP = 5;
// chardet needs running text, so its confidence only tips a close call.
const CHARDET_WEIGHT = 0.04;
// These bytes are never part of a wider character.
const BREAKS = /[^0-9@-\xff]+|(?<![\x80-\xff])\|/;
// Amounts with a currency sign or a thousands separator tell nothing of the script.
const AMOUNT = /^(?=.*\d)[\d|\x80\x92\xa0\xa3-\xa5]+$/;

export function encodingNamed(name: string): string {
  const encoding = name.trim().toLowerCase();
  if (/^(hex|base64)$/.test(encoding) || !iconv.encodingExists(encoding))
    throw new InputError(
      `There is no encoding "${name}". Try utf-8, windows-1252, windows-1251, shift_jis, gbk, big5 or euc-kr.`,
    );
  return encoding;
}

/** The distinct words with bytes beyond ASCII, a character for each byte. */
async function sampleOf(source: Source): Promise<string[]> {
  const words = new Set<string>();
  let [rest, scanned] = ["", 0];
  const take = (pieces: readonly string[]) => {
    for (const word of pieces)
      if (/[\x80-\xff]/.test(word) && !AMOUNT.test(word)) words.add(word.replace(/\d{2,}/g, "0"));
  };
  for await (const chunk of source.bytes()) {
    const pieces = (rest + chunk.toString("latin1")).split(BREAKS);
    rest = pieces.pop() ?? "";
    take(pieces);
    if (scanned > 0 || !isAscii(chunk)) scanned += chunk.length;
    if (words.size >= SAMPLE_WORDS || scanned >= SCAN_BYTES)
      return [...words].slice(0, SAMPLE_WORDS);
  }
  take([rest]);
  return [...words];
}

/** For a source that is not all UTF-8: the encoding in which its words are the least surprising. */
export async function detectEncoding(source: Source): Promise<string> {
  const words = (await sampleOf(source)).map((word) => Buffer.from(word, "latin1"));
  if (words.length === 0) return WESTERN;
  const valid = words.filter((word) => isUtf8(word)).length;
  if (valid > 1 && valid > words.length / 2) return "utf-8";
  const sample = Buffer.concat(words.flatMap((word) => [word, Buffer.from(" ")]));
  const guesses = analyse(sample);
  const scores = WRITINGS.map((writing) => {
    const { encoding, alias = encoding } = writing;
    const guess = guesses.find(({ name }) => [encoding, alias].includes(name.toLowerCase()));
    const text = iconv.decode(sample, encoding as "utf8");
    const handicap = encoding === WESTERN ? 0 : HANDICAP;
    const score = surprise(text, writing) + handicap - CHARDET_WEIGHT * (guess?.confidence ?? 0);
    return { encoding, score };
  });
  return scores.reduce((best, next) => (next.score < best.score ? next : best)).encoding;
}
