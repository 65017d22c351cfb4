// What brokers call things. A word is a hint, which the numbers have to bear out.

/** Lower-case words without accents: "No. of Shares" is "no of shares". */
const plain = (text: string) =>
  text
    .replace(/(?<=\p{Ll})(?=\p{Lu}\p{Ll})/gu, " ")
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .normalize("NFC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}%]+/gu, " ")
    .trim();

const matching = (pattern: string) => {
  const expression = new RegExp(pattern, "u");
  return (text: string) => expression.test(plain(text));
};
/** `joined` is for scripts and compounds that put no space between words. */
const containing = (words: string, joined = "$.") => matching(`(^| )(${words})( |$)|${joined}`);
const exactly = (words: string) => matching(`^(${words})$`);

const COUNTS =
  "quantity|qty|shares|units|anzahl|menge|stuck|stucke|stuckzahl|stk|quantite|qte|cantidad|titulos|participaciones|quantita|quantidade|qtd|qtde|aantal|antal|antall|maara|kpl|ilosc|liczba|pocet|adet|количество|кол во";
const hasCount = containing(COUNTS, "数量|數量|株数|口数|股数|股數|股票余额|股份余额|수량");

export const saysPrice = containing(
  "price|last|close|mark|nav|quote|ltp|cours|precio|cotizacion|prezzo|preco|cotacao|cena|fiyat|цена",
  "kurs|koers|preis|単価|現在値|株価|价|價|현재가|단가",
);
const hasValue = containing(
  "value|val|valeur|valorisation|valor|importe|montant|valore|controvalore|betrag|bedrag|wartosc|hodnota|tutar|стоимость|сумма",
  "wert|waarde|varde|verdi|værdi|arvo|評価額|金額|金额|市值|금액",
);
/** Of the past, or of a change: not what a position is worth now. */
export const saysHistory = containing(
  "cost|book|paid|purchase|buy|avg|average|prior|previous|open|gain|loss|change|chg|chng|p l|pnl|profit|return|dividend|income|par|face|achat|revient|compra|carico|medio",
  "%|einstand|kauf|gewinn|取得|損益|成本|盈亏|매입|손익",
);
export const saysShareOfWhole = containing("weight|weights|allocation|percent|pct|target", "%");
export const saysValue = (heading: string) => hasValue(heading) && !saysHistory(heading);
export const saysQuantity = (heading: string) =>
  hasCount(heading) && !hasValue(heading) && !saysPrice(heading) && !saysShareOfWhole(heading);
/** Says so with no word beside it, unlike "Quantity available". */
export const isQuantityWord = (heading: string) =>
  onlyCount(heading.replace(/(?<=\S.*)\(.*\)$/, ""));
const onlyCount = exactly(COUNTS);
/** Shares as a rule, but sometimes money. */
export const saysPosition = containing("position|holding|holdings|bestand");
/** Money as often as shares. */
export const saysAmount = containing("amount|balance|total|saldo|solde");
export const saysSymbol = matching("^(symbol|ticker|symbool|symbole|simbolo)( |$)");
export const saysAccount = exactly(
  "(account|acct|portfolio)( (number|no|num|id|name|nickname|alias|name number))?|client account id|clientaccount ?id|(konto|depot)(nummer|name)?|(numero de )?(compte|cuenta)|conto|conta|rekening|口座|口座区分|账户|帳戶|계좌|계좌번호|счет",
);
export const saysAccountType = exactly("(account|acct) type");
/** Parts of one account, which some brokers call its types. */
export const isKindOfBalance = exactly("cash|margin|short");
export const saysTrade = containing(
  "transaction|transactions|action|activity|settlement|commission|proceeds",
);

export const isHeadingWord = (cell: string) =>
  [saysSymbol, saysQuantity, saysPrice, hasValue, saysAmount, saysPosition].some((says) =>
    says(cell),
  );

export const saysCash = containing(
  "cash|money market|mmkt|sweep|core position|settlement fund|bargeld|barbestand|barmittel|kasse|liquiditat|liquidites?|especes|efectivo|liquidez|liquidita|contanti|dinheiro|caixa|contanten|geldrekening|kontanter|kontant|likvida medel|kateinen|gotowka|hotovost|nakit|денежные средства|наличные|деньги",
  "guthaben|verrechnungskonto|kontostand|geldmarkt|現金|现金|預り金|預かり金|资金余额|可用资金|현금|예수금",
);
export const saysClosingCash = exactly("ending cash|closing cash|endbarsaldo");
/** Of cash that moved, or that is no longer there. */
export const saysFlow = containing(
  "starting|beginning|opening|flows?|dividends?|interest|deposits|withdrawals|fees|power",
);
export const saysPending = matching("^(pending|unsettled)( |$)");
export const saysTotal = containing(
  "totals?|subtotal|sum|summe|zwischensumme|totaal|totale|totaux|totalt|summa|yhteensa|razem|suma|celkem|toplam|итого|всего",
  "^gesamt|合計|合计|总计|總計|小計|小计|합계|총계",
);
export const isSumLabel = matching(
  "^((grand )?totals?|combined|base|base currency)( summary| cash| all accounts|( in)? [a-z]{3})?$",
);
export const isBalanceWord = exactly("balance|saldo|solde");
export const isSummaryLabel = exactly("summary|(sub)?total|position|aggregate|summe|gesamt");
const saysLot = matching("^((tax|open) )?(lot|detail|tranche)( \\d+)?$");
export const isLotLabel = (cell: string) => cell.length < 20 && saysLot(cell);
export const saysPence = (text: string) =>
  /\b(GBX|GBx|GBp|ZAc|ZAC|ILA|[Pp]ence)\b|\(p\)/.test(text);
export const isPurchase = exactly(
  "buy|bought|purchase|reinvestment|kauf|achat|compra|acquisto|koop|kop|kupno|покупка|買付|買|买入|매수",
);
export const isSale = exactly(
  "sell|sold|sale|verkauf|vente|venta|venda|vendita|verkoop|salj|sprzedaz|продажа|売却|売|卖出|매도",
);
export const isShortSide = exactly("short|sold short|short sale|leerverkauf|売建");
export const isDerivativeKind = exactly(
  "((equity|stock|index|and|future|futures) )*(options?|optionen|opties?|opciones|opzioni)|calls?|puts?|futures?",
);

/** "QRS 240419C00040000", "-QRS240419C40", "QRS 04/19/2024 40.00 C", "QRS 19APR24 40 P". */
export const isOptionSymbol = (symbol: string) =>
  /\d{6}[CP]\d|\d\S* +\$?[\d.]+ +(C|P|Call|Put)$/i.test(symbol);

// Only the common ones: many a rarer code, such as AMD or ALL, is also a ticker.
export const currencyIn = (cell: string) =>
  /\b(USD|EUR|GBP|CHF|JPY|CAD|AUD|NZD|HKD|SGD|CNY|SEK|NOK|DKK|PLN|CZK|INR|KRW|BRL|MXN|ZAR)\b/.exec(
    cell,
  )?.[0];

const SIGNS: Record<string, string> = { "£": "GBP", "€": "EUR", "₹": "INR", "₩": "KRW" };

/** The first currency that the cells name: a code, or failing that a sign, such as "$". */
export function currencyOf(cells: readonly (string | undefined)[]): string | undefined {
  const text = cells.join(" ");
  const sign = /\p{Sc}/u.exec(text)?.[0];
  return currencyIn(text) ?? (sign && (SIGNS[sign] ?? sign));
}

/** Whether a sign that several currencies share may stand for this code. */
export const isSignOf = (sign: string, code: string) =>
  sign === "$" ? /^(..D|MXN|BRL)$/.test(code) : /[¥￥]/.test(sign) && /JPY|CNY/.test(code);
