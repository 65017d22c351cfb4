// How plausible a few words are in each way of writing. Costs are rough negative log-likelihoods.
import iconv from "iconv-lite";

export interface Writing {
  readonly encoding: string;
  /** chardet's name for it. */
  readonly alias?: string;
  /** Its letters mix with those of ASCII. */
  readonly latin?: boolean;
  /** Undefined for a character that is none of its letters. */
  cost(letter: string): number | undefined;
}

const ASCII_COST = 3;
const SIGN_COST = 5;
const FOREIGN_COST = 9;
const JUNK_COST = 16;
const ODDITY_COST = 5;
const SIGNS = /[€£¥¢§©®™°±·•«»–—‘’‚“”„…´№×½²µºª\u00a0\u3000-\u3011・！-～￥]/;

const latin = (encoding: string, alias: string, languages: string): Writing[] =>
  languages.split(" ").map((letters) => ({
    encoding,
    alias,
    latin: true,
    cost: (letter) => (letters.includes(letter.toLowerCase()) ? 3.5 : undefined),
  }));

/** `letters` come most frequent first. */
const alphabet = (encoding: string, letters: string, alias?: string): Writing => ({
  encoding,
  alias,
  cost(letter) {
    const rank = letters.indexOf(letter.toLowerCase());
    return rank < 0 ? undefined : 2.2 + 0.11 * rank;
  },
});

/** Each standard keeps its everyday characters in a range of codes. `usual` are those of finance. */
const wide = (
  encoding: string,
  from: number,
  to: number,
  usual: RegExp,
  alias?: string,
): Writing => ({
  encoding,
  alias,
  cost(letter) {
    if (usual.test(letter)) return 4.5;
    if (!/[\p{sc=Han}\p{sc=Hangul}]/u.test(letter)) return undefined;
    const [lead, trail] = iconv.encode(letter, encoding as "utf8");
    const isExtension = from > 0xb000 && trail < 0xa1;
    const code = lead * 256 + trail;
    return code >= from && code <= to && !isExtension ? 8.2 : 13;
  },
});

const RUSSIAN = "оаеинтсрвлкмдпуяызьцбгчйхжюшщэфъёіїєґ";
const JAPANESE =
  /[ぁ-んァ-ヶー日付時間年月始終高安値出来売買銘柄名株価数量額金現在前比調整後評取得単保有口座円合計基準]/;

export const WRITINGS: readonly Writing[] = [
  ...latin(
    "windows-1252",
    "iso-8859-1",
    "äöüßé éèêàâçôîïëùûœ áéíóúñü ãõçáéíóúâêôà àèéìòù åäöéü æøåé áéíóúýþæöð äöõüšž",
  ),
  ...latin("windows-1250", "iso-8859-2", "ąćęłńóśźż áčďéěíňóřšťúůýžľô áéíóöőúüű ăâîşţ čćđšž"),
  ...latin("windows-1254", "iso-8859-9", "çğıi̇öşü"),
  ...latin("windows-1257", "windows-1257", "ąčęėįšųūž āčēģīķļņšūž"),
  alphabet("windows-1251", RUSSIAN),
  alphabet("koi8-r", RUSSIAN),
  alphabet("cp866", RUSSIAN),
  alphabet("windows-1253", "αοιετνηρσμκπλυςίόάέγήωδχύθώφβξζψϊ", "iso-8859-7"),
  alphabet("windows-1255", "יוהרתלמאבשנערחקסדםפכגןטצזךףץ", "iso-8859-8"),
  alphabet("windows-1256", "اليمرتونعبسدةفقحهكأخإجصطىغشضزثذئءظآؤپچگ"),
  alphabet("windows-874", "านร่กิดอเมัง้ยวลีสทตปคบุหูะขจแพช์ืำไซณใโ็ึผถศษญฐภธฟฉ"),
  wide("shift_jis", 0x889f, 0x9872, JAPANESE),
  wide("euc-jp", 0xb0a1, 0xcfd3, JAPANESE),
  wide(
    "gb18030",
    0xb0a1,
    0xd7f9,
    /[日期时间开收盘最高低价成交量额涨跌幅代码名称股票证券数市值现金持仓余净单位中国银行指]/,
  ),
  wide(
    "big5",
    0xa440,
    0xc67e,
    /[日期時間開收盤最高低價成交量額漲跌幅代號碼名稱股票證券數市值現金庫存餘淨單位台銀行指]/,
  ),
  wide(
    "euc-kr",
    0xb0a1,
    0xc8fe,
    /[일자날짜시가고저종거래량대비등락률목명코드수현재평금액보유전주]/,
  ),
];

export function surprise(text: string, writing: Writing): number {
  const chars = [...text];
  const isAscii = (char: string) => char < "\x80";
  const isLetter = (char = "") => /\p{L}/u.test(char);
  let total = 0;
  let run = 0;
  for (const [at, char] of chars.entries()) {
    const [before = " ", after = " "] = [chars[at - 1], chars[at + 1]];
    run = isAscii(char) ? 0 : run + 1;
    if (isAscii(char)) {
      total += ASCII_COST;
      continue;
    }
    const cost = writing.cost(char);
    if (cost === undefined && SIGNS.test(char)) {
      const splitsWord = isLetter(before) && isLetter(after) && !/[’´\u00a0・（）]/.test(char);
      total += SIGN_COST + (splitsWord ? ODDITY_COST : 0);
      continue;
    }
    total += cost ?? (isLetter(char) ? FOREIGN_COST + (writing.latin ? 0 : 3) : JUNK_COST);
    if (/\p{Ll}/u.test(before) && /\p{Lu}/u.test(char)) total += ODDITY_COST;
    // Accents are sprinkled among plain letters, and other scripts keep to themselves.
    if (writing.latin ? run > 2 : /[a-z]/i.test(before + after)) total += ODDITY_COST;
  }
  return total;
}
