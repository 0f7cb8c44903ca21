/** An iRMX 86 mailbox: items and waiting tasks each queue first in, first out. */
export class Mailbox<Item> {
  readonly #capacity: number;
  readonly #items: Item[] = [];
  readonly #takers: ((item: Item) => void)[] = [];

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  get length(): number {
    return this.#items.length;
  }

  /** False if the mailbox is full. */
  send(item: Item): boolean {
    const taker = this.#takers.shift();
    if (taker) taker(item);
    else if (this.#items.length < this.#capacity) this.#items.push(item);
    else return false;
    return true;
  }

  /** Without waiting. */
  poll(): Item | undefined {
    return this.#items.shift();
  }

  /** Waits for one item. */
  receive(taker: (item: Item) => void): void {
    const item = this.poll();
    if (item === undefined) this.#takers.push(taker);
    else taker(item);
  }
}
