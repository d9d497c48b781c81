/** A map that keeps only the values last used, so that a caller whose options vary cannot fill the memory. */
export class LruMap<T> {
  private readonly byKey = new Map<string, T>();

  constructor(private readonly capacity: number) {}

  get(key: string): T | undefined {
    const value = this.byKey.get(key);
    return value === undefined ? undefined : this.set(key, value);
  }

  set(key: string, value: T): T {
    this.byKey.delete(key);
    this.byKey.set(key, value);
    const [oldest] = this.byKey.keys();
    if (this.byKey.size > this.capacity) this.byKey.delete(oldest);
    return value;
  }

  values(): Iterable<T> {
    return this.byKey.values();
  }

  entries(): Iterable<[string, T]> {
    return this.byKey.entries();
  }

  clear(): void {
    this.byKey.clear();
  }
}
