module: notebook.mjs
network: notebook
