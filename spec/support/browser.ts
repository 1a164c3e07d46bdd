import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';

/** The `chromium` on the path, kept off the network. */
export function launchBrowser() {
  const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const args = [
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--disable-quic',
    '--no-first-run',
  ];
  return chromium.launch({ executablePath, args });
}
