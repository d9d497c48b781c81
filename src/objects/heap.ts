/** A priority queue. How two items compare must not change while they are in it. */
export class Heap<T> {
  private readonly items: T[] = [];

  constructor(private readonly comesBefore: (one: T, other: T) => boolean) {}

  push(item: T): void {
    const { items } = this;
    let at = items.length;
    for (; at > 0 && this.comesBefore(item, items[(at - 1) >> 1]); at = (at - 1) >> 1)
      items[at] = items[(at - 1) >> 1];
    items[at] = item;
  }

  pop(): T | undefined {
    const { items } = this;
    const first = items[0];
    const last = items.pop();
    if (last === undefined || items.length === 0) return last;
    let at = 0;
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      if (child + 1 < items.length && this.comesBefore(items[child + 1], items[child])) child++;
      if (!this.comesBefore(items[child], last)) break;
      items[at] = items[child];
      at = child;
    }
    items[at] = last;
    return first;
  }
}
