// Plays the game of src/ in Node, and saves its report: node play.mjs BOUND_FOLDER FILES REPORT [background]
import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { pathToFileURL } from "node:url";

const [folder, files, report, background] = process.argv.slice(2);
const wasm = await import(pathToFileURL(`${folder}/game.js`));
wasm.initSync({ module: readFileSync(`${folder}/game_bg.wasm`) });

// On the web, files load and background builds run only while the game leaves the thread.
const game = wasm.Game.new(readFileSync(files, "utf8"), 1, background !== undefined);
for (let frame = 0; !game.load(); frame++) {
  if (frame > 5000) throw new Error("the files never loaded");
  await pause(1);
}
while (!game.play(70)) await pause(1);
writeFileSync(report, game.report());
