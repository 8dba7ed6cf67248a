// Seeded chance, which gives the same numbers on every machine.
export const MAX_SEED = 0xffffffff;

function mixed(value: number): number {
  const first = Math.imul(value ^ value >>> 16, 0x21f0aaad);
  const second = Math.imul(first ^ first >>> 15, 0x735a2d97);
  return (second ^ second >>> 15) >>> 0;
}

export class Random {
  #state: number;

  /** Each stream of a seed has numbers of its own, so that a job needs none of the jobs before it. */
  constructor(seed: number, stream: number) {
    this.#state = mixed(mixed(seed) + stream);
  }

  /** From 0 up to, and without, the limit. */
  below(limit: number): number {
    this.#state = this.#state + 0x9e3779b9 | 0;
    return Math.floor(mixed(this.#state) / 2 ** 32 * limit);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** From 1 to the limit, with each number of digits as likely as the next. */
  size(limit: number): number {
    return Math.round(limit ** (this.below(1001) / 1000));
  }
}
