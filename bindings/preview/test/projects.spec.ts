// Names, finding one's way, and the projects of GX's tools.

import { expect } from "@playwright/test";
import { folder, patient, test } from "./fixtures";
import { gxw, wcd, wdv, wpg } from "./gx-files";

const TAGS = `[tags]
Start = { address = "X10", comment = "<b>green</b>" }
Motor = "Y3"
Count = { address = "D10", type = "SD" }
`;
const FILLER = Array.from({ length: 200 }, (_, number) => `LD M0\nOUT M${number + 1}\n`).join("");
const LIST = `; <i>Conveyor</i>\nLD Start\nOUT Motor ; <u>runs</u>\nDINCP Count\n${FILLER}; Lamps\nLD= D11 K0\nMOV K5 K1Y10`;
const named = () => folder({ "main.il": patient(LIST), "plc.toml": TAGS });

/** LD X0, OUT Y0, END. */
const FOLLOWER = "00|9C 00|20|9D 00|34";

test("names and remarks stand in the ladder and the panel, as text", async ({ app, page }) => {
  await app.openFolder(named());
  await expect(app.part("LD X010").locator(".small")).toHaveText(["Start", "<b>green</b>"]);
  await expect(app.part("OUT Y003").locator(".small")).toHaveText(["Motor", "<u>runs</u>"]);
  await expect(app.part("DINCP D10").locator(".small")).toHaveText("Count");
  await expect(page.locator(".statement")).toHaveText("<i>Conveyor</i>");
  await expect(page.getByRole("switch")).toHaveCount(1);
  await expect(page.locator("#outputs code")).toHaveText(["Y3", "Y10", "Y11", "Y12", "Y13"]);

  await app.toggle("X10 Start: <b>green</b>").click();
  await app.expectLamp("Y3 Motor on");
  await expect(app.value("D10:i32")).toHaveText("1");
  await app.watch("motor");
  await expect(page.locator('tr[data-address="motor"] .caption')).toHaveText("Y3");
  await page.locator('tr[data-address="motor"]').getByLabel("Force Y3 off").click();
  await app.expectLamp("Y3 Motor off");
  await page.getByLabel("Find").fill("green");
  await expect(page.locator("#results li")).toHaveText("X10 Start: <b>green</b>");
  await expect(page.locator("main :is(b, u), #ladder i")).toHaveCount(0);
});

test("switches, lamps and suggested watches follow an edit", async ({ app, page }) => {
  await app.watch("D77");
  await app.type("LD X21\nOUT Y22\nEND");
  await expect(page.locator("#inputs code")).toHaveText(["X21"]);
  await expect(page.locator("#outputs code")).toHaveText(["Y22"]);
  await expect(page.locator("#watches code")).toHaveText(["D77", "X21", "Y22"]);
});

test("a device lists its uses, and a search goes to a name, a remark or a step", async ({
  app,
  page,
}) => {
  await app.openFolder(named());
  await app.part("OUT Y003").locator(".body").click();
  await expect(page.locator("#use-list li")).toHaveText([/^write step \d+ OUT Y003$/]);
  await app.part("LD M0").getByText("M0").click();
  await expect(page.locator("#uses-count")).toHaveText("200 places");
  await expect(app.value("M0")).toHaveText("0");

  await app.find("d11");
  await expect(page.locator("#use-list code")).toHaveText(["DINCP D10", "LD= D11 K0"]);
  await expect(app.part("DINCP D10")).toHaveClass(/current/);
  await page.getByRole("button", { name: "LD= D11 K0" }).click();
  await expect(app.part("LD= D11 K0")).toBeInViewport();
  await app.part("MOV K5 K1Y010").locator('[data-address="K1Y10"]').click();
  await expect(page.locator("#uses-address")).toHaveText("K1Y10");
  await app.find("conveyor");
  await expect(app.part("LD X010")).toBeInViewport();
  await app.find("Y012");
  await expect(app.part("MOV K5 K1Y010")).toBeInViewport();
  await app.find("0");
  await expect(app.part("LD M8000")).toBeInViewport();
  await app.find("no such thing");
  await expect(page.locator("#results")).toHaveText("Nothing is found.");
});

test("a program that fails its checks is shown, with its error", async ({ app, page }) => {
  // LD X0, ORB, OUT Y0, END.
  await app.drop("bad.wpg", wpg("00|9C 00|18|20|9D 00|34"));
  await app.expectMode("ERROR");
  await expect(page.locator("#problems")).toContainText("not two blocks to join");
  await expect(page.locator(".cm-line")).toHaveText(["LD X000", "ORB", "OUT Y000", "END", ""]);
  await expect(app.part("LD X000")).toHaveClass(/faulty/);
  await app.part("OUT Y000").locator(".body").click();
  await expect(page.locator("#uses-count")).toHaveText("1 place");

  await app.type("LDI X0\nOUT Y0\nEND");
  await app.expectLamp("Y0 on");
  await expect(page.locator("#unchecked")).toBeHidden();
  await app.type("LD X1\nMPP\nOUT Y1\nEND");
  await expect(app.part("OUT Y001")).toBeVisible();
  await expect(page.locator("#unchecked")).toBeVisible();
  await app.toggle("X0").click();
  await app.expectLamp("Y0 off");
  await expect(page.locator("#ladder .live")).toHaveCount(0);
});

test("a GX Developer folder brings its model, comments and memory, and an edit keeps its names", async ({
  app,
  page,
}) => {
  await app.dropFolder(
    folder({
      "Resource/POU/Body/MAIN.wpg": wpg(FOLLOWER),
      "Resource/Others/COMMENT.wcd": wcd(0x9d, 'the "big" pump'),
      "Resource/Others/MAIN.wdv": wdv(1234),
      "notes.txt": "not a program",
    }),
  );
  await app.expectLamp('Y0 the "big" pump off');
  await expect(page.locator("#model")).toHaveText("FX3U");
  await app.watch("D0");
  await app.button("Load saved memory").click();
  await expect(app.value("D0")).toHaveText("1234");

  await page.locator(".cm-content").focus();
  for (const key of ["ArrowDown", "F9"]) await page.keyboard.press(key);
  await expect(page.locator(".cm-line.stopped")).toHaveText("OUT Y000");

  await app.type("LDI X0\nOUT Y0\nEND");
  await expect(page.locator("#notice")).toContainText(
    "without the parameters and saved device memory",
  );
  await expect(app.button("Load saved memory")).toBeHidden();
  await page.reload();
  await app.expectLamp('Y0 the "big" pump on');
  await expect(page.locator("#model")).toHaveText("FX3U");
});

test("structured text is read beside its ladder, and searched", async ({ app, page }) => {
  await app.drop("pump.gxw", gxw(FOLLOWER, "(* <b>follow</b> *)\r\nY0 := X0;"));
  await expect(page.locator("#tabs button")).toHaveText(["pump.il", "Pump.st"]);
  await expect(page.locator("#model")).toHaveText("FX3G");
  await app.button("Wide").click();
  await expect(page.locator("#source")).toBeHidden();
  await app.find("follow");
  await expect(page.locator(".cm-content .comment")).toHaveText("(* <b>follow</b> *)");
  await app.type("changed");
  await expect(page.locator(".cm-content")).toContainText("Y0 := X0;");
  await expect(app.part("OUT Y000")).toBeInViewport();
});

test("comments lie beside a list, and a GX Works3 project is refused by name", async ({
  app,
  page,
}) => {
  const csv = "Step No.\tInstruction\tI/O(Device)\n0\tLDI\tX000\n1\tOUT\tY005\n2\tEND\t\n";
  await app.openFolder(folder({ "pump.csv": csv, "COMMENT.csv": "Device\tComment\nY5\t水泵\n" }));
  await app.expectLamp("Y5 水泵 on");
  await app.openFolder(folder({ "line.gx3": "PK", "notes.txt": "" }));
  await expect(page.locator("#problems")).toContainText(/line\.gx3.*GX Works3 project/);
});

test("the page of a soft PLC has its names, and finds uses", async ({ user, page, serve }) => {
  await page.goto((await serve(named(), "--read-only")).url);
  await user.expectLamp("Y3 Motor off");
  await user.find("start");
  await expect(page.locator("#use-list code")).toHaveText(["LD X010"]);
});
