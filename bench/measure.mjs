// Timing whole processes, and printing what was measured.
import { spawnSync } from "node:child_process";
import process from "node:process";

/** `command` is `{ argv, cwd }`. Lanewise exits with 1 when it finds an error, as some scenarios mean it to. */
export function execute({ argv: [program, ...args], cwd }, stdio = "pipe") {
  const done = spawnSync(program, args, { cwd, stdio, encoding: "utf8", maxBuffer: 2 ** 29 });
  if (done.error) throw done.error;
  if (done.status !== 0 && done.status !== 1) {
    throw new Error(`${[program, ...args].join(" ")} ended with ${done.status ?? done.signal}\n${done.stderr ?? ""}`);
  }
  return done;
}

/** Runs a command once, untimed, for its output and its peak resident memory. */
export function observe({ argv, cwd }) {
  const mac = process.platform === "darwin";
  const { stdout, stderr } = execute({ argv: ["/usr/bin/time", ...(mac ? ["-l"] : ["-f", "%M peak"]), ...argv], cwd });
  const peak = Number(/(\d+) +(peak$|maximum resident)/m.exec(stderr)[1]);
  return { stdout, stderr, bytes: mac ? peak : peak * 1024 };
}

/** Each command's median wall time in milliseconds. They take turns, so that they meet the same load. */
export function race(commands, runs) {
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

export function median(values) {
  return [...values].sort((a, b) => a - b)[Math.floor(values.length / 2)];
}

const rounded = (value) => Number(value.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 2 });
export const count = (value) => value.toLocaleString("en");
export const time = (ms) => (ms < 1000 ? `${rounded(ms)} ms` : `${rounded(ms / 1000)} s`);
export const size = (bytes) => (bytes < 1e6 ? `${rounded(bytes / 1e3)} kB` : `${rounded(bytes / 1e6)} MB`);
export const times = (ratio) => `${rounded(ratio)}×`;
export const verdict = (target, met) => `${target}: ${met ? "met" : "**missed**"}`;

export function table(title, columns, rows) {
  const lines = [columns, columns.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  return `### ${title}\n\n${lines.join("\n")}\n`;
}
