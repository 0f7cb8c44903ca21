/** What a path names. These are false for a path that cannot be one, such as a long argument, where `statSync` throws. */
import { existsSync, statSync } from "node:fs";

export const isFile = (path: string) => existsSync(path) && statSync(path).isFile();

export const isFolder = (path: string) => existsSync(path) && statSync(path).isDirectory();
