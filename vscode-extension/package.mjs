/**
 * Builds `cix.vsix`, on any system. The extension carries Cix twice: as plain Python with all that it needs, and as
 * source to compile. `PYTHON` may name the Python to build with.
 */

import { execFileSync, execSync, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";
import { build } from "esbuild";
import { getLicenseFileText } from "generate-license-file";

const TOOLS = ["build>=1.2", "setuptools>=77", "pip>=22.3", "pip-licenses>=5"];
const CARRIED = path.resolve("dist", "package");
const PIP = ["-m", "pip", "--quiet", "--disable-pip-version-check"];

function run(program, args, variables = {}) {
  const env = { ...process.env, PYTHONUTF8: "1", ...variables };
  return execFileSync(program, args, { env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
}

function pythonIn(environment) {
  return path.resolve(environment, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
}

/** A Python with the tools, in an environment that is kept for the next time. */
function installTools() {
  const isRecent = (python) =>
    spawnSync(python, ["-c", "import sys; sys.exit(sys.version_info < (3, 11))"]).status === 0;
  if (!isRecent(pythonIn(".venv"))) {
    const python = [process.env.PYTHON ?? [], "python3", "python", "py"].flat().find(isRecent);
    if (python === undefined) {
      console.error("Packaging needs Python 3.11 or later: put it on PATH, or name it in PYTHON.");
      process.exit(1);
    }
    run(python, ["-m", "venv", "--clear", ".venv"]);
  }
  run(pythonIn(".venv"), [...PIP, "install", ...TOOLS]);
  return pythonIn(".venv");
}

function carriedWheels() {
  return fs.readdirSync(CARRIED).flatMap((name) => (name.endsWith(".whl") ? path.join(CARRIED, name) : []));
}

function buildPackages(python) {
  // A plain build does not use mypy, which the project lists for the compiled one.
  const flags = ["--quiet", "--no-isolation", "--skip-dependency-check", "--outdir", CARRIED];
  run(python, ["-m", "build", ...flags, ".."], { CIX_INTERPRETED: "1" });
  run(python, [...PIP, "wheel", "--wheel-dir", CARRIED, ...carriedWheels()]);
}

/** pip-licenses reports on an environment, so the wheels get one to themselves. */
function wheelNotices(python) {
  const environment = path.resolve("dist", "environment");
  run(python, ["-m", "venv", "--without-pip", environment]);
  const only = ["--python", pythonIn(environment)];
  run(python, [...PIP, ...only, "install", "--no-deps", "--no-compile", ...carriedWheels()]);
  const format = ["--format=plain-vertical", "--with-license-file", "--no-license-path"];
  const notices = run(python, ["-m", "piplicenses", ...only, ...format, "--with-system", "--ignore-packages", "cix"]);
  fs.rmSync(environment, { recursive: true });
  return notices;
}

const python = installTools();
fs.rmSync("dist", { recursive: true, force: true });
buildPackages(python);
await build({
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.js",
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});
const notices = [
  "This extension bundles other people's software, under the terms below.",
  "=== npm packages, in dist/extension.js ===",
  await getLicenseFileText("package.json", { lineEnding: "lf" }),
  "=== Python packages, in dist/package ===",
  wheelNotices(python),
];
fs.writeFileSync(path.join("dist", "ThirdPartyNotices.txt"), notices.join("\n\n"));
execSync("vsce package --no-dependencies --allow-missing-repository --skip-license --out cix.vsix", {
  stdio: "inherit",
});
