// Reads and writes over the MC protocol. D10 is 21, D11 is 42, and M1 and Y0 are on.
import assert from "node:assert/strict";
import process from "node:process";
import MCProtocol from "mcprotocol";

const [place, frame, coding] = process.argv.slice(2);
const [host, port] = place.split(":");
const expected = { "D10,2": [21, 42], "M0,3": [false, true, false], Y0: true };
const plc = new MCProtocol();

plc.initiateConnection({ host, port: Number(port), frame, ascii: coding === "ascii" }, (error) => {
  assert.ifError(error);
  plc.addItems(Object.keys(expected));
  plc.readAllItems((isBad, values) => {
    assert.deepEqual([isBad, values], [false, expected]);
    process.stdout.write("read what was expected\n");
    plc.writeItems("D30", 666, () => process.exit());
  });
});
