/** Takes an item out of a list, if it is there. Unlike `splice`, it makes no garbage. */
export function remove<Item>(list: Item[], item: Item): void {
  const index = list.indexOf(item);
  if (index < 0) return;
  for (let at = index + 1; at < list.length; at++) list[at - 1] = list[at] as Item;
  list.pop();
}

/** A binary search: the index of the first item for which `reached` holds. It must hold for all later items too. */
export function firstIndex<Item>(items: ArrayLike<Item>, reached: (item: Item) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (reached(items[middle] as Item)) high = middle;
    else low = middle + 1;
  }
  return low;
}
