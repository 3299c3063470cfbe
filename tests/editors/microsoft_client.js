// Drives the adapter with Microsoft's own client: node microsoft_client.js ADAPTER PROGRAM. The program is the manual's.
const assert = require("node:assert/strict");
const { afterEach, beforeEach, test } = require("node:test");
const { DebugClient } = require("@vscode/debugadapter-testsupport");

const [adapter, program] = process.argv.slice(2);
const thread = { threadId: 1 };
let client;

beforeEach(async () => {
  client = new DebugClient(adapter, "--stdio", "cix");
  client.defaultTimeout = 120_000;
  await client.start();
});
afterEach(() => client.stop());

async function evaluate(expression) {
  return (await client.evaluateRequest({ expression, context: "watch" })).body.result;
}

/** The stop is listened for before the request goes out. */
function stops(reason, line, request) {
  return Promise.all([client.assertStoppedLocation(reason, { path: program, line }), request()]);
}

function launch(options = {}) {
  return Promise.all([client.configurationSequence(), client.launch({ program, ...options })]);
}

test("an unknown request is refused", async () => {
  assert.equal((await client.initializeRequest()).body.supportsStepBack, true);
  await assert.rejects(client.send("fly"), /no request/);
});

test("a breakpoint is hit, and steps go both ways", async () => {
  await client.hitBreakpoint({ program }, { path: program, line: 19 });
  await stops("step", 5, () => client.stepInRequest(thread));
  await stops("step", 6, () => client.nextRequest(thread));
  assert.equal(await evaluate("into->count"), "60");
  await stops("step", 5, () => client.stepBackRequest(thread));
  assert.equal(await evaluate("into->count"), "30");
  await stops("breakpoint", 19, () => client.reverseContinueRequest(thread));
});

test("a data breakpoint leads back from the crash", async () => {
  await stops("exception", 21, launch);
  const { dataId } = (await client.dataBreakpointInfoRequest({ name: "all->count" })).body;
  await client.setDataBreakpointsRequest({ breakpoints: [{ dataId }] });
  await stops("data breakpoint", 7, () => client.reverseContinueRequest(thread));
  assert.equal(await evaluate("from->count"), "180");
});

test("the disassembly has the source's lines", async () => {
  await stops("entry", 12, () => launch({ stopOnEntry: true }));
  const [{ instructionPointerReference }] = (await client.stackTraceRequest(thread)).body.stackFrames;
  const { body } = await client.disassembleRequest({ memoryReference: instructionPointerReference, instructionCount: 5 });
  assert.deepEqual([body.instructions.length, body.instructions[0].line], [5, 12]);
});

test("a run without debugging ends", async () => {
  const [exited] = await Promise.all([
    client.waitForEvent("exited"),
    client.waitForEvent("terminated"),
    launch({ noDebug: true }),
  ]);
  assert.equal(exited.body.exitCode, 70);
});
