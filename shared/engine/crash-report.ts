/** Recognises the first line of what a program, or a tool that watches it, prints about a bug. */

/** These tools report errors that the program may outlive, so its exit status need not show them. */
const SANITIZERS = [
  /==\d+== ?(ERROR|WARNING): \w+Sanitizer: /,
  /^WARNING: ThreadSanitizer: /,
  /^\S+:\d+(:\d+)?: runtime error: /,
  /^==\d+== (Invalid (read|write) of size|Invalid free|Mismatched free|Conditional jump or move|Use of uninitialised)/,
  /^==\d+== (Syscall param .* (uninitialised|unaddressable)|Source and destination overlap|Jump to the invalid address)/,
  /^==\d+== Argument '.*' of function .* has a fishy /,
  /^==\d+== .* are definitely lost in loss record/,
];

/** Go, Rust, Java and Node name the error first, and print the stack or other matter after it. */
const RUNTIMES = [
  /^(panic|fatal error): /,
  /^thread '.*' .*panicked at /,
  /^Exception in thread "/,
  /^\w*Error( \[\w+\])?: /,
];

export const beginsSanitizerReport = (line: string) => SANITIZERS.some((pattern) => pattern.test(line));

export const beginsPanic = (line: string) => RUNTIMES.some((pattern) => pattern.test(line));
