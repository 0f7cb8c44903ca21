import { execFileSync } from "node:child_process";

/** Tests that start `multidrop` run the built code, so it must be today's. */
export default function build() {
  // Suites that run side by side must not rewrite it under one another.
  if (process.env.MULTIDROP_IS_BUILT) return;
  execFileSync("npm", ["run", "--silent", "build"], { stdio: "inherit" });
}
