// What columns are called. No list is complete, so a role must also be borne out by the content.
import { clean } from "./cells.js";

/** Lower case, without accents, punctuation or a note in brackets: "Adj. Close (USD)" is "adjclose". */
export function wordOf(heading: string): string {
  if (/^[a-z]*$/i.test(heading)) return heading.toLowerCase();
  return clean(heading)
    .normalize("NFKD")
    .toLowerCase()
    .replace(/(?<=\S.*)\(.*\)$/, "")
    .replace(/^\d\. /, "")
    .replace(/[^\p{L}\p{N}]/gu, "");
}

const words = (text: string) => text.split(/\s+/).map(wordOf);

const ADJUSTED =
  words(`adjclose adjustedclose closeadj closeadjusted adjusted adjprice adjustedprice
  adjcloseprice adjustedclosingprice adjustmentclose closeqfq closehfq totalreturnindex 調整後終値 修正終値 复权收盘价
  后复权收盘价 前复权收盘价 復權收盤價 还原收盘价 수정종가 수정주가`);
/** Best first: a close that allows for splits and dividends beats one that does not. */
const PRICES = [
  ...ADJUSTED,
  ...words(`close closelast closeprice closingprice closing pxlast last lastprice price settle nav prc
  navpershare netassetvalue navperunit navprice unitprice unitnav redemptionprice repurchaseprice
  rücknahmepreis rücknahmekurs anteilswert anteilspreis valeurliquidative valorliquidativo
  dlyprc mthprc prccd prccm schluss schlusskurs zuletzt kurs cloture dernier cierre ultimo precio chiusura
  fechamento slot slotkoers zamkniecie kapanış slutkurs stängning 終値 基準価額 收盘 收盘价 收盤 收盤價
  单位净值 종가 закрытие закр цена midclose bidclose askclose mid value`),
];
/** Other prices of the same bar. */
const LEVELS = words(`open high low vwap bid ask adjopen adjhigh adjlow eroffnung eroffn erster hoch
  tief ouverture ouv plushaut plusbas apertura abertura maximo minimo massimo otwarcie najwyzszy
  offer offerprice issueprice saleprice ausgabepreis ausgabekurs prcod prchd prcld 累计净值
  najnizszy preclose prevclose previousclose 始値 高値 安値 开盘 开盘价 最高 最高价 最低 最低价 開盤 開盤價
  最高價 最低價 시가 고가 저가 открытие откр максимум макс минимум мин`);
/** In shares, best first. */
const VOLUMES =
  words(`adjvolume volume vol volumen wolumen pxvolume dlyvol cshtrd 出来高 成交量 成交股數
  거래량 объем`);
const RETURNS = words("ret dlyret mthret return returns totalreturn dailyreturn rendite");
const FACTORS =
  words(`adjfactor adjustfactor adjustmentfactor factor cumadjfactor splitfactor splitcoefficient
  backadjustfactor foreadjustfactor ajexdi ajexm trfd trfm cfacpr dlycumfacpr 复权因子 調整係数`);
/** How large a fund is. */
const SIZES =
  words(`sharesoutstanding unitsoutstanding totalnetassets netassets totalassets aum tna fundsize
  fondsvolumen 純資産総額`);
const OTHER_FIELDS =
  words(`openint openinterest change changepercent chg dividends dividend exdividends stocksplits
  splits capitalgains per trades transactions count size qty quantity amount side type currency
  exchange marketcap turnover closetime quotevolume var umsatz id weekday note notes retx 成交额 涨跌幅`);
const INDICATOR =
  /^(ma(?=[a-z]*\d|$)|sma(?!ll)|ema|wma|rsi|macd|atr|adx|obv|cci|stoch|bb(?=[hlmupw]|and|[a-z]*\d|$)|signal|logret)[a-z]{0,6}\d*$/;
const DATES =
  words(`date datetime tradedate datadate asofdate asof navdate dlycaldt mthcaldt datum fecha data dates
  tarih 日付 日時 年月日 日期 交易日期 날짜 일자 дата timestamp opentime time zeit 時間 时间 время ts
  datetimeutc timeutc gmttime localtime observationdate unix epoch`);
const DATE_PARTS = [
  "year yr yyyy jahr annee ano anno jaar rok год 年 年份 년",
  "month mon mo mm monat mois mes mese maand miesiac месяц 月 月份 월",
  "day dd tag jour dia giorno dag dzien день 日 일",
].map(words);
const COUNTERS = words("index idx period day week month year t n no nr row step unnamed0");
const SYMBOLS = words(`symbol ticker tic tscode sym asset instrument pair product productid security
  stock code isin permno gvkey wkn symbole simbolo 銘柄コード コード 銘柄 代码 股票代码 证券代码 종목코드
  тикер coin name`);

/** The column whose heading ranks best in `list`, or −1. */
function best(list: readonly string[], headings: readonly string[]): number {
  const own = headings.map(wordOf);
  return own.indexOf(list.find((word) => own.includes(word)) ?? "?");
}

const among = (...lists: string[][]) => {
  const all = new Set(lists.flat());
  return (heading: string) => all.has(wordOf(heading));
};

export const priceColumn = (headings: readonly string[]) => best(PRICES, headings);
export const symbolColumn = (headings: readonly string[]) => best(SYMBOLS, headings);
export const volumeColumn = (headings: readonly string[]) => best(VOLUMES, headings);
export const returnColumn = (headings: readonly string[]) => best(RETURNS, headings);
/** The columns of the year, the month and the day, each −1 if there is none. */
export const datePartColumns = (headings: readonly string[]) =>
  DATE_PARTS.map((list) => best(list, headings));
const BAR_LEVELS = Object.entries({
  open: `o open opening openprice openingprice pxopen dlyopen openprc prcod eroffnung eroffn erster
  eroffnungskurs ouverture ouv apertura abertura otwarcie acılıs 始値 开盘 开盘价 開盤 開盤價 시가 открытие откр`,
  high: `h high highprice pxhigh dlyhigh askhi prchd hoch tageshoch hochst plushaut haut maximo maxima
  massimo max hoog najwyzszy yuksek 高値 最高 最高价 最高價 고가 максимум макс`,
  low: `l low lowprice pxlow dlylow bidlo prcld tief tagestief tiefst plusbas bas minimo minima min laag
  najnizszy dusuk 安値 最低 最低价 最低價 저가 минимум мин`,
}).map(([name, list]) => [name, among(words(list))] as const);
/** "open", "high" or "low", for a heading that says so in any language. */
export const levelOf = (heading: string) => BAR_LEVELS.find(([, says]) => says(heading))?.[0];
export const isDateWord = among(DATES);
export const dateRank = (heading: string) =>
  isDateWord(heading) ? DATES.indexOf(wordOf(heading)) : DATES.length;
export const isCounterWord = among([""], COUNTERS);
export const isAdjusted = among(ADJUSTED);
export const isFactor = among(FACTORS);
export const isSize = among(SIZES);
export const isLevel = among(PRICES, LEVELS);
/** A price of the bar other than its close, as it was traded. */
export const isUnadjustedLevel = (heading: string) =>
  /^(px|dly)?(open|high|low)(ing)?(price|prc)?$/.test(wordOf(heading)) ||
  (LEVELS.includes(wordOf(heading)) && !/^(adj|pre)/.test(wordOf(heading)));
export const isField = among(PRICES, LEVELS, VOLUMES, RETURNS, FACTORS, SIZES, OTHER_FIELDS);
export const isIndicator = (heading: string) => INDICATOR.test(wordOf(heading));

/** Such as LOW, BRK.B, ^GSPC, 7203.T, BTCUSDT or "VOD LN Equity". */
export const isTickerLike = (heading: string) =>
  /^\^?[A-Z0-9]{1,12}([-./=:_ ][A-Z0-9]{1,6}){0,2}( (Equity|Index|Curncy|Comdty))?$/.test(
    heading,
  ) && !(heading.length > 4 && isField(heading));

/** The symbol in a file's name, without what download sites add to it. */
export function symbolFromFileName(fileName: string): string {
  const stem = fileName.replace(/(\.(csv|tsv|tab|txt|dat|xlsx|xlsm|zip|gz))+$/i, "");
  const symbol = stem
    .replace(/ \(\d+\)$/, "")
    .replace(/( Stock Price)? (Historical Data|History|Historische Daten)$/i, "")
    .replace(/-\d+(s|m|h|d|w|mo)-\d{4}-\d\d(-\d\d)?$/, "");
  return symbol || stem;
}

const PART = /^(\d+|q[1-4]|h[12]|part\d*|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)$/i;
const FILLER = /^(prices?|daily|data|history|quotes)$/i;

/** What is left of a symbol without the year or part by which its history may be split into files. */
export function stemOf(symbol: string): string {
  const tokens = symbol.replace(/(?<=\p{L})(?=(19|20)\d\d$)/u, "-").split(/[-_ ]+/);
  const leads =
    !/^(19|20)\d\d$/.test(tokens[0]) || tokens.slice(1).every((token) => PART.test(token));
  const kept = tokens.filter(
    (token, k) => (k === 0 && leads) || !(PART.test(token) || FILLER.test(token)),
  );
  return kept.join("-") || symbol;
}
