// The command beside Spin and Oclgrind, and beside itself at ten times the size.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { count, execute, median, observe, race, size, table, time, times } from "./measure.mjs";
import { RACED, histogram, oneAtomicEach, reduction, scatter } from "./scenarios.mjs";

/** @import { Command, Context } from "./measure.mjs" */

/**
 * @typedef {object} Report What is read here of the output of `run` or `explore`.
 * @property {{ kind: string, severity: string }[]} findings
 * @property {Record<string, number[]>} memory
 * @property {{ memory: object }[]} [outcomes]
 * @property {boolean} [complete]
 * @property {string} [status]
 * @property {number} states
 */

export const WORK = path.resolve("target/bench");
export const LANEWISE = path.resolve("target/release/lanewise");
const PROBE = path.resolve("target/release/examples/probe");

/**
 * Writes a generated scenario and its twin, and gives their path without an extension.
 * @type {(name: string, files: Record<string, string>) => string}
 */
export function write(name, files) {
  fs.mkdirSync(WORK, { recursive: true });
  for (const [extension, text] of Object.entries(files)) fs.writeFileSync(path.join(WORK, `${name}.${extension}`), text);
  return path.join(WORK, name);
}

/**
 * Times one function of bench/probe, in new processes.
 * @type {(action: string, file: string, runs: number) => { count: number, ms: number }}
 */
export function probeNatively(action, file, runs) {
  const results = Array.from({ length: runs }, () => execute({ argv: [PROBE, action, file] }).stdout.split(" ").map(Number));
  return { count: results[0][0], ms: median(results.map(([, ms]) => ms)) };
}

/**
 * The scenarios of `folder`, or the generated five.
 * @param {string} [folder]
 */
export function racedScenarios(folder) {
  if (!folder) return Object.entries(RACED).map(([name, generate]) => write(name, generate()));
  const names = fs.readdirSync(folder).filter((name) => name.endsWith(".asm"));
  return names.map((name) => path.resolve(folder, path.basename(name, ".asm")));
}

/**
 * The values of `//? key = value` lines, which use the part of TOML that maps straight to JSON.
 * @type {(file: string) => { errors: string[], count?: number, outcomes?: object[] }}
 */
function statedAnswer(file) {
  const lines = [...fs.readFileSync(file, "utf8").matchAll(/^\/\/\? *(\w+) *=(.*)$/gm)];
  return { errors: [], ...Object.fromEntries(lines.map(([, key, value]) => [key, JSON.parse(value.replace(/(\w+) *=/g, '"$1":'))])) };
}

/**
 * Runs or explores a scenario once and holds it to its stated answer.
 * @type {(action: string, stem: string) => { command: Command, report: Report, bytes: number }}
 */
function checked(action, stem) {
  const command = { argv: [LANEWISE, action, `${stem}.asm`, "--json"] };
  const { stdout, bytes } = observe(command);
  /** @type {Report} */
  const report = JSON.parse(stdout);
  const want = statedAnswer(`${stem}.asm`);
  const errors = new Set(report.findings.filter(({ severity }) => severity === "error").map(({ kind }) => kind));
  const memories = (report.outcomes ?? [report]).map(({ memory }) => memory);
  assert(report.complete ?? report.status === "finished", `${stem} did not end`);
  assert.deepEqual(errors, new Set(want.errors), `the errors of ${stem}`);
  if (want.count) assert.equal(memories.length, want.count, `the number of outcomes of ${stem}`);
  if (want.outcomes) assert.deepEqual(new Set(memories), new Set(want.outcomes), `the outcomes of ${stem}`);
  return { command, report, bytes };
}

/** @param {string} stem */
function checkedSpin(stem) {
  const cwd = path.join(WORK, `${path.basename(stem)}-spin`);
  fs.rmSync(cwd, { recursive: true, force: true });
  fs.mkdirSync(cwd, { recursive: true });
  execute({ argv: ["spin", "-a", `${stem}.pml`], cwd });
  execute({ argv: ["cc", "-O2", "-w", "-DSAFETY", "-DNOFAIR", "-o", "pan", "pan.c"], cwd });
  const command = { argv: ["./pan", "-w24", "-m1000"], cwd };
  const { stdout } = observe(command);
  assert(/errors: 0/.test(stdout) && !/too small|not completed/.test(stdout), `Spin did not finish ${stem}:\n${stdout}`);
  return { command, states: Number(/(\S+) states, stored/.exec(stdout)?.[1]) };
}

/** @type {(stem: string, words: number[]) => Command} */
function checkedOclgrind(stem, words) {
  const command = { argv: ["oclgrind-kernel", "--data-races", `${stem}.sim`], cwd: path.dirname(stem) };
  const { stdout, stderr } = observe(command);
  assert(!/race/.test(stderr), `Oclgrind finds a race in ${stem}`);
  const dumped = [...stdout.matchAll(/\] = (\d+)/g)].map(([, word]) => Number(word));
  assert.deepEqual(words, dumped, `Lanewise and Oclgrind disagree on ${stem}`);
  return command;
}

/** @type {(stems: string[], extension: string) => string[]} */
const withTwin = (stems, extension) => stems.filter((stem) => fs.existsSync(`${stem}.${extension}`));

/** @param {Context} context */
export function besideSpin({ stems, runs }) {
  const rows = withTwin(stems, "pml").map((stem) => {
    const name = path.basename(stem);
    const ours = checked("explore", stem);
    const spin = checkedSpin(stem);
    const [ourTime, spinTime] = race([ours.command, spin.command], runs);
    const measured = [time(ourTime), count(ours.report.states), size(ours.bytes), time(spinTime), count(spin.states)];
    return [name, ...measured, times(spinTime / ourTime)];
  });
  const columns = ["Scenario", "Lanewise", "States", "Memory", "Spin", "Spin's states", "Speed-up"];
  return table("Exploring, beside Spin", columns, rows);
}

/** @param {Context} context */
export function besideOclgrind({ stems, runs }) {
  const rows = withTwin(stems, "sim").map((stem) => {
    const ours = checked("run", stem);
    const [ourTime, peerTime] = race([ours.command, checkedOclgrind(stem, ours.report.memory.u0)], runs);
    const measured = [time(ourTime), size(ours.bytes), time(peerTime), times(peerTime / ourTime)];
    return [path.basename(stem), ...measured];
  });
  return table("Running, beside Oclgrind", ["Scenario", "Lanewise", "Memory", "Oclgrind", "Speed-up"], rows);
}

/** @param {Context} context */
export function commutingAtomics({ runs }) {
  const { command, report } = checked("explore", write("one-atomic-each", oneAtomicEach(1024)));
  const [ms] = race([command], runs);
  const row = ["1,024 threads, one `atomic_iadd` each", time(ms), count(report.states)];
  return table("Exploring atomics that commute", ["Scenario", "Time", "States"], [row]);
}

/** @param {Context} context */
export function growth({ runs }) {
  /** @type {[(groups: number) => { asm: string }, number][]} */
  const sizes = [[histogram, 4096], [reduction, 1024], [scatter, 25]];
  const rows = sizes.map(([generate, groups]) => {
    const [small, large] = [groups, 10 * groups].map((n) => checked("run", write(`${generate.name}-${n}`, { asm: generate(n).asm })));
    const [smallTime, largeTime] = race([small.command, large.command], runs);
    const timing = [`${time(smallTime)} → ${time(largeTime)}`, times(largeTime / smallTime)];
    const memory = [`${size(small.bytes)} → ${size(large.bytes)}`, times(large.bytes / small.bytes)];
    return [generate.name, `${count(groups)} → ${count(10 * groups)}`, ...timing, ...memory];
  });
  return table("Running at ten times the size", ["Scenario", "Groups", "Time", "Growth", "Memory", "Growth"], rows);
}
