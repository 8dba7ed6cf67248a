// The syntax of a derived metric's expression (pmRegisterDerived(3)). Nothing is evaluated: what matters here is only
// that a definition with a syntax error gets no PMID, which moves those of all later ones.

const MAX_DEPTH = 200;
const HIGHEST_INTEGER = 0xffffffff;

const BLANKS = /\s*/y;
const NAME = /[A-Za-z][\w.]*/y;
const NUMBER = /\d*\.\d*|\d+/y;
const STRING = /"[^"]*"/y;
const INSTANCE = /\[(\\.|[^\\\]])*\]/y;
const PATTERN = /(!\s*)?\/(\\.|[^\\/])*\//y;
const PREFIX = /[-!]/y;
const INFIX = /[-+*/]|[<>]=?|[=!]=|&&|\|\|/y;
const TAG = /(type|semantics|units|indom|meta)\s*=/y;
const FUNCTION_OF_NAME = /(anon|avg|count|defined|max|min|sum)\(/y;
const FUNCTION_OF_EXPRESSION = /(delta|instant|rate|scalar)\(/y;

class Expression {
  #at = 0;
  #depth = 0;

  constructor(private readonly text: string) {}

  #take(token: RegExp | string): string | undefined {
    BLANKS.lastIndex = this.#at;
    this.#at += BLANKS.exec(this.text)![0].length;
    let found: string | undefined;
    if (token instanceof RegExp) {
      token.lastIndex = this.#at;
      found = token.exec(this.text)?.[0];
    } else if (this.text.startsWith(token, this.#at)) found = token;
    this.#at += found?.length ?? 0;
    return found;
  }

  #fail(wanted: string): never {
    const rest = this.text.slice(this.#at, this.#at + 20);
    throw new SyntaxError(`${wanted} must stand ${rest === "" ? "at its end" : `before ${JSON.stringify(rest)}`}`);
  }

  #need(token: RegExp | string, wanted: string = `"${token}"`): string {
    return this.#take(token) ?? this.#fail(wanted);
  }

  #number(wanted: string): void {
    const number = this.#need(NUMBER, wanted);
    if (!number.includes(".") && Number(number) > HIGHEST_INTEGER) throw new SyntaxError(`${number} is too large`);
  }

  #tags(): void {
    do {
      this.#need(TAG, "a tag such as type=");
      if (!this.#take(STRING) && !this.#take(NAME)) this.#number("a value");
    } while (this.#take(","));
  }

  /** Takes all of a call but its closing parenthesis. */
  #takeCall(): boolean {
    if (this.#take(FUNCTION_OF_NAME)) this.#need(NAME, "a metric name");
    else if (this.#take(FUNCTION_OF_EXPRESSION)) this.#expression();
    else if (this.#take("rescale(")) {
      this.#expression();
      this.#need(",");
      this.#need(STRING, "quoted units");
    } else if (this.#take("matchinst(")) {
      this.#need(PATTERN, "a /pattern/");
      this.#need(",");
      this.#expression();
    } else if (this.#take("mkconst(")) {
      this.#number("a number");
      this.#need(",");
      this.#tags();
    } else return false;
    return true;
  }

  #operand(): void {
    while (this.#take(PREFIX));
    if (this.#takeCall()) this.#need(")");
    else if (this.#take("(")) {
      this.#expression();
      this.#need(")");
      this.#take(INSTANCE);
    } else if (this.#take(NAME)) this.#take(INSTANCE);
    else this.#number("an operand");
  }

  /** It can only be a whole branch of `? :`. */
  #takeNoValue(): boolean {
    if (!this.#take("novalue(")) return false;
    if (this.#take(")")) return true;
    this.#tags();
    this.#need(")");
    return true;
  }

  #expression(): void {
    if (++this.#depth > MAX_DEPTH) throw new SyntaxError(`it is nested deeper than the limit of ${MAX_DEPTH}`);
    this.#operand();
    for (let operator; (operator = this.#take(INFIX) ?? this.#take("?"));) {
      if (operator === "?") {
        if (!this.#takeNoValue()) this.#expression();
        this.#need(":");
      }
      if (operator !== "?" || !this.#takeNoValue()) this.#operand();
    }
    this.#depth--;
  }

  check(): void {
    this.#expression();
    if (this.#at < this.text.length) this.#fail("an operator");
  }
}

/** What is wrong with the expression, if anything. */
export function syntaxProblemIn(expression: string): string | undefined {
  try {
    new Expression(expression).check();
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return error.message;
  }
}
