import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { request } from "node:http";
import { expect } from "@playwright/test";
import { PAGE, patient, test } from "./fixtures";

const TOKEN = "a-token-for-this-test";
const SEAL_IN = patient("LD X0\nOR Y0\nANI X1\nOUT Y0");

function file(name: string, text: string): string {
  const path = test.info().outputPath(name);
  writeFileSync(path, text);
  return path;
}

/** The status and body. Unlike `fetch`, this sends any Host and path as they are given. */
function send(url: string, path: string, body?: object | string, headers = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const sent = request(url, { path, headers, method: body ? "POST" : "GET" }, (response) => {
      let text = `${response.statusCode} `;
      response.on("data", (piece) => (text += String(piece))).on("end", () => resolve(text));
    });
    sent.on("error", reject).end(typeof body === "object" ? JSON.stringify(body) : body);
  });
}

test("the page controls a soft PLC, follows its program, and notices its end", async ({
  user,
  page,
  serve,
}) => {
  const plc = await serve(file("main.il", SEAL_IN), "--watch");
  await page.goto(plc.url);
  await user.expectMode("RUN");
  await expect(page.getByLabel("Text of Instruction list")).toContainText("ANI");
  await user.toggle("X0").click();
  await user.expectLamp("Y0 on");
  await expect(user.part("OUT Y000")).toHaveAccessibleName("OUT Y000, on");
  expect(await send(plc.url, "/api", { op: "read", addresses: ["Y0"] })).toBe(
    '200 {"readings":[{"value":1}]}',
  );

  file("main.il", patient("LD X0\nOUT Y6"));
  await expect(user.part("OUT Y006")).toHaveAccessibleName("OUT Y006, on");
  await user.button("Stop").click();
  await user.expectLamp("Y6 off");
  await expect(page.locator("#ladder .live")).toHaveCount(0);
  plc.process.kill();
  await user.expectMode("OFFLINE");
});

test("a fault is shown, Run starts the PLC again, and ending in a fault gives status 1", async ({
  user,
  page,
  serve,
}) => {
  const list = "LD X0\nMOV K1 D8000\nLDI X1\nOUT Y0\nP0\nLD X0\nCJ P0";
  const plc = await serve(file("main.il", patient(list)), "--http-page", PAGE);
  const trip = async () => {
    await user.expectLamp("Y0 on");
    await user.toggle("X0").click();
    await user.expectMode("FAULT");
    await expect(page.locator("#fault")).toContainText(/main\.il:\d+.*watchdog/);
  };
  await page.goto(plc.url);
  await trip();
  await user.toggle("X0").click();
  await expect(user.value("X0")).toHaveText("0");
  await user.button("Run").click();
  await user.expectMode("RUN");
  await expect(page.locator("#fault")).toBeHidden();
  await trip();
  plc.process.kill();
  expect(await once(plc.process, "exit")).toEqual([1, null]);
});

test("the page asks for the token, and a read-only PLC refuses changes", async ({
  user,
  page,
  serve,
}) => {
  const options = ["--read-only", "--http-token-file", file("token", `${TOKEN}\n`)];
  const { url } = await serve(file("main.il", SEAL_IN), ...options);
  expect(await send(url, "/api", { op: "status" })).toMatch(/^401/);
  await page.goto(url);
  await page.getByLabel("token").fill(TOKEN.slice(0, -1));
  await user.button("Attach").click();
  await expect(page.locator("#fault")).toContainText("wrong");
  await page.getByLabel("token").fill(TOKEN);
  await user.button("Attach").click();
  await user.expectMode("RUN");
  await user.toggle("X0").click();
  await expect(page.locator("#notice")).toContainText("read-only");
  await expect(user.toggle("X0")).not.toBeChecked();
});

test("other sites, other files and bad requests are refused", async ({ serve }) => {
  const { url } = await serve(file("main.il", SEAL_IN), "--http-page", PAGE);
  const [stop, { origin, port }] = [{ op: "stop" }, new URL(url)];
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect(await send(url, "/api", stop, { Origin: "http://other.example" })).toMatch(/^403/);
  expect(await send(url, "/api", stop, { Origin: "null" })).toMatch(/^403/);
  expect(await send(url, "/api", stop, { Host: `other.example:${port}` })).toMatch(/^403.*Host/);
  expect(await send(url, "/../index.html")).toMatch(/^404/);
  expect(await send(url, `/${PAGE}/index.html`)).toMatch(/^404/);
  expect(await send(url, "/api")).toMatch(/^405/);
  expect(await send(url, "/api", "{")).toMatch(/^400.*line 1/);
  expect(await send(url, "/api", " ".repeat(70_000))).toMatch(/^413/);
  expect(await send(url, "/api", { op: "advance", ms: 1 })).toMatch(/^403.*simulated/);
  expect(await send(url, "/api", { op: "write", address: "X8", value: 1 })).toMatch(/^400.*octal/);
  expect(await send(url, "/api", { op: "status" }, { Origin: origin })).toMatch(
    /^200.*"mode":"run"/,
  );
});

test("a client that stalls holds up neither the scan nor other clients", async ({ serve }) => {
  const { url } = await serve(file("main.il", SEAL_IN));
  const stalled = request(`${url}api`, { method: "POST", headers: { "Content-Length": 100 } });
  await new Promise((written) => stalled.on("error", () => {}).write("{", written));
  await send(url, "/api", { op: "write", address: "X0", value: true });
  await expect
    .poll(() => send(url, "/api", { op: "read", addresses: ["Y0"] }))
    .toBe('200 {"readings":[{"value":1}]}');
  expect(await send(url, "/")).toContain("data-attached");
  stalled.destroy();
});

test("a weak token or a missing page is refused at the start", async ({ serve }) => {
  const program = file("main.il", SEAL_IN);
  await expect(serve(program, "--http-token-file", file("token", "short"))).rejects.toThrow(
    /status 2.*16 to 256/,
  );
  await expect(serve(program, "--http-page", program)).rejects.toThrow(/status 2.*no index\.html/);
});
