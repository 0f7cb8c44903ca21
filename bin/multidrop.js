#!/usr/bin/env node
import nodeModule from "node:module";

// From Node 22 on, V8's compiled code is kept between runs. It covers only what is imported after this call.
nodeModule.enableCompileCache?.();
const { main } = await import("../dist/bundle/services/cli/main.js");
await main(process.argv);
