import { createInterface } from "node:readline";

// Answers a question in JSON on each line, as bench/local/engine.go describes them.
// timed does the work, and returns a function that gives the rows and their sum.
export async function serve(timed) {
  for await (const line of createInterface({ input: process.stdin })) {
    const question = JSON.parse(line);
    let reply;
    try {
      const before = process.cpuUsage();
      const describe = await timed(question);
      const { user, system } = process.cpuUsage(before);
      reply = { ...(await describe()), CPU: (user + system) / 1e6 };
    } catch (error) {
      reply = { Failure: /interrupt/i.test(error.message) ? "timeout" : error.message };
    }
    console.log(JSON.stringify(reply));
  }
}
