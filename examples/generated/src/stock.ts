/** @Provided */
export interface Config {
  readonly shelves: Readonly<Record<string, number>>;
}

export interface Stock {
  has(item: string): boolean;
  take(item: string): void;
  [Symbol.asyncDispose](): Promise<void>;
}

/** @Produces singleton */
export async function openStock(config: Config): Promise<Stock> {
  const counts = new Map(Object.entries(config.shelves));
  console.log('stock opened');
  return {
    has: (item) => (counts.get(item) ?? 0) > 0,
    take: (item) => void counts.set(item, (counts.get(item) ?? 0) - 1),
    [Symbol.asyncDispose]: async () => console.log('stock closed'),
  };
}
