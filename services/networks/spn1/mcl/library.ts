/** Further functions (ours). Their names are not reserved, so a program may still have a variable or array called MAX. */

const DEGREES_A_RADIAN = 180 / Math.PI;

export const LIBRARY: ReadonlyMap<string, (...args: number[]) => number> = new Map(
  Object.entries<(...args: number[]) => number>({
    TAN: Math.tan,
    ASIN: Math.asin,
    ACOS: Math.acos,
    ATAN: Math.atan,
    ATAN2: Math.atan2,
    SINH: Math.sinh,
    COSH: Math.cosh,
    TANH: Math.tanh,
    SQRT: Math.sqrt,
    LN: Math.log,
    LOG10: Math.log10,
    MIN: Math.min,
    MAX: Math.max,
    FIX: Math.trunc,
    ROUND: (value) => Math.sign(value) * Math.round(Math.abs(value)),
    DEG: (radians) => radians * DEGREES_A_RADIAN,
    RAD: (degrees) => degrees / DEGREES_A_RADIAN,
  }),
);
