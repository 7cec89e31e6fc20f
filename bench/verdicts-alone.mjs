// `./dev bench verdict`: the part of the benchmark that needs only the command.
import { parseArgs } from "node:util";
import { corpusVerdicts } from "./corpus.mjs";
import { proofGrowth, verdicts } from "./verdicts.mjs";

const { values } = parseArgs({ options: { corpus: { type: "string", multiple: true }, runs: { type: "string", default: "5" } } });
const runs = Number(values.runs);
if (!(runs >= 1)) throw new Error("--runs takes a number from 1");
console.log(verdicts({ runs }));
console.log(proofGrowth({ runs }));
if (values.corpus) console.log(corpusVerdicts(values.corpus));
