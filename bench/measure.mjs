// Timing whole processes, and printing what was measured.
import { spawnSync } from "node:child_process";
import process from "node:process";

/**
 * @typedef {object} Command
 * @property {string[]} argv
 * @property {string} [cwd]
 * @property {number[]} [exits] The statuses that it may end with. Lanewise's 1 is an error found, as some scenarios mean it to.
 *
 * @typedef {object} Context What each part of the benchmark is given.
 * @property {import("@playwright/test").Browser} browser
 * @property {number} runs
 * @property {string[]} stems The paths of the raced scenarios, without an extension.
 */

/**
 * @param {Command} command
 * @param {"pipe" | "ignore"} stdio
 */
export function execute({ argv: [program, ...args], cwd, exits = [0, 1] }, stdio = "pipe") {
  const done = spawnSync(program, args, { cwd, stdio, encoding: "utf8", maxBuffer: 2 ** 29 });
  if (done.error) throw done.error;
  if (!exits.includes(done.status ?? -1)) {
    throw new Error(`${[program, ...args].join(" ")} ended with ${done.status ?? done.signal}\n${done.stderr ?? ""}`);
  }
  return done;
}

/**
 * Runs a command once, untimed, for its output and its peak resident memory.
 * @param {Command} command
 */
export function observe(command) {
  const mac = process.platform === "darwin";
  const { stdout, stderr } = execute({ ...command, argv: ["/usr/bin/time", ...(mac ? ["-l"] : ["-f", "%M peak"]), ...command.argv] });
  const peak = Number(/(\d+) +(peak$|maximum resident)/m.exec(stderr)?.[1]);
  return { stdout, stderr, bytes: mac ? peak : peak * 1024 };
}

/**
 * Each command's median wall time in milliseconds. They take turns, so that they meet the same load.
 * @param {Command[]} commands
 * @param {number} runs
 */
export function race(commands, runs) {
  /** @type {number[][]} */
  const times = commands.map(() => []);
  for (let run = 0; run < runs; run++) {
    commands.forEach((command, index) => {
      const start = performance.now();
      execute(command, "ignore");
      times[index].push(performance.now() - start);
    });
  }
  return times.map(median);
}

/** @param {number[]} values */
export function median(values) {
  return [...values].sort((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** @type {(value: number) => string} */
const rounded = (value) => Number(value.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 2 });
/** @type {(value: number) => string} */
export const count = (value) => value.toLocaleString("en");
/** @type {(ms: number) => string} */
export const time = (ms) => (ms < 1000 ? `${rounded(ms)} ms` : `${rounded(ms / 1000)} s`);
/** @type {(bytes: number) => string} */
export const size = (bytes) => (bytes < 1e6 ? `${rounded(bytes / 1e3)} kB` : `${rounded(bytes / 1e6)} MB`);
/** @type {(ratio: number) => string} */
export const times = (ratio) => `${rounded(ratio)}×`;

/** @type {(title: string, columns: string[], rows: string[][]) => string} */
export function table(title, columns, rows) {
  const lines = [columns, columns.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  return `### ${title}\n\n${lines.join("\n")}\n`;
}
