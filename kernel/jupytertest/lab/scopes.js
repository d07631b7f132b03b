// Reads source from the standard input, and prints each token with its scopes under the TextMate grammar that is its argument.
import { readFileSync } from "node:fs";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(readFileSync(new URL("node_modules/vscode-oniguruma/release/onig.wasm", import.meta.url)));
const own = JSON.parse(readFileSync(process.argv[2]));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scopeName) => (scopeName === own.scopeName ? own : { scopeName, patterns: [{ match: "\\w+" }] }),
});
const grammar = await registry.loadGrammar(own.scopeName);

const tokens = [];
let state = textmate.INITIAL;
for (const line of readFileSync(0, "utf8").split("\n")) {
  const result = grammar.tokenizeLine(line, state);
  tokens.push(...result.tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]));
  state = result.ruleStack;
}
console.log(JSON.stringify(tokens));
