// Stands in for git's monitor daemon. It answers with the bytes of <answer file>, and logs what it is sent.
// Usage, in the git directory: monitor-daemon.cjs <answer file> <log file>
const fs = require("node:fs");
const [answerFile, logFile] = process.argv.slice(2);

require("node:net")
  .createServer((socket) => {
    socket.on("error", () => {});
    socket.on("data", (request) => {
      fs.appendFileSync(logFile, `${request}\n`);
      // With no answer to give, it keeps the client waiting.
      if (fs.existsSync(answerFile)) socket.end(fs.readFileSync(answerFile));
    });
  })
  .listen("fsmonitor--daemon.ipc");
