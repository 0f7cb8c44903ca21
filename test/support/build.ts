import { execFileSync } from "node:child_process";

/** Tests that start `multidrop` run the built code, so it must be today's. */
export default function build() {
  execFileSync("npm", ["run", "--silent", "build"], { stdio: "inherit" });
}
