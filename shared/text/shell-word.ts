/** A leading `=` is not plain, because zsh expands it. */
const PLAIN_WORD = /^[\w%+,./:@-][\w%+,./:=@-]*$/;

/** Quotes a word of a command line, unless a POSIX shell takes it as it is. */
export const shellWord = (word: string) => (PLAIN_WORD.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);
