/** Stands in for the module `vitest`, and only gathers the tests, so that runner.mjs can run any of them many times. */
export { expect, vi } from "vitest";

export const tests = [];
export const cleanUps = [];
const groups = [];

export const onTestFinished = (cleanUp) => void cleanUps.push(cleanUp);

function withVariants(define) {
  const each = (rows) => (name, body) => {
    const isSpread = rows.every(Array.isArray);
    for (const [index, row] of rows.entries()) define(`${name} #${index}`, () => (isSpread ? body(...row) : body(row)));
  };
  return Object.assign(define, { each, runIf: (condition) => (condition ? define : () => {}) });
}

export const test = withVariants((name, body) => void tests.push({ name: [...groups, name].join(" > "), body }));

export const describe = withVariants((name, body) => {
  groups.push(name);
  body();
  groups.pop();
});
