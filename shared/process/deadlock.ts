/** Of the waits under way, outermost first. */
const waits: (() => void)[] = [];

/** Only the innermost wait is failed, since it knows the cause. Node asks again if the others are still stuck. */
function failInnermost(): void {
  const fail = waits.at(-1);
  if (fail) setImmediate(fail);
}

/** Fails if nothing is left that could settle the promise. Node would exit with status 13, and give no cause. */
export async function unlessDeadlocked<T>(promise: Promise<T>, message: string): Promise<T> {
  let fail = () => {};
  const deadlock = new Promise<never>((_, reject) => {
    fail = () => reject(new Error(message));
  });
  if (waits.push(fail) === 1) process.on("beforeExit", failInnermost);
  try {
    return await Promise.race([promise, deadlock]);
  } finally {
    waits.splice(waits.indexOf(fail), 1);
    if (waits.length === 0) process.off("beforeExit", failInnermost);
  }
}
