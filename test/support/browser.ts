import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";
import { needing, onPath, slow } from "./needs.js";

const executablePath = process.env.CHROMIUM ?? onPath("chromium") ?? onPath("chromium-browser");

const present = needing("Chromium: put it on PATH, or set CHROMIUM", executablePath);

export const withChromium = (name, body) => slow(name, body, present);

/** Opens a page, noting every error and request. */
export async function openPage(url, options = {}) {
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-quic", "--disable-gpu"],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, ...options });
  const errors = [];
  const requests = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(url);
  return { page, errors, requests };
}

/** For each chart, how many pixels are in a series' colour rather than a grey. */
export const colouredPixels = (page) =>
  page.$$eval("canvas", (canvases) =>
    canvases.map((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, at) => at % 4 === 0 && Math.abs(red - data[at + 2]) > 60).length;
    }),
  );
