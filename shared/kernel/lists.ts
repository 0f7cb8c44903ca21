/** Takes an item out of a list, if it is there. Unlike `splice`, it makes no garbage. */
export function remove<Item>(list: Item[], item: Item): void {
  const index = list.indexOf(item);
  if (index < 0) return;
  for (let at = index + 1; at < list.length; at++) list[at - 1] = list[at] as Item;
  list.pop();
}
