// Reads a JSON list of Markdown texts, and writes their HTML as VS Code's notebooks make it.
const katex = require("@vscode/markdown-it-katex").default;
const options = { globalGroup: true, enableBareBlocks: true, enableFencedBlocks: true };
const markdown = require("markdown-it")({ html: true }).use(katex, { ...options, throwOnError: true });
console.log = console.warn = () => {}; // the plugin logs each error, and shows it in the HTML too
const texts = JSON.parse(require("fs").readFileSync(0, "utf8"));
process.stdout.write(JSON.stringify(texts.map((text) => markdown.render(text))));
