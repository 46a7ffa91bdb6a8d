function meta(name: string): string {
  return document.querySelector(`meta[name="${name}"]`)?.getAttribute("content") ?? "";
}

const root = new URL(meta("hull-root"), location.href);

/** Such as `/dashboard`, or `/backend/dashboard` behind a proxy. */
export const dashboardPath = root.pathname.slice(0, -1);

/** The deployment, at the address by which this page was reached. */
export const serverUrl = new URL("..", root).href.slice(0, -1);

export const styleNonce = meta("hull-style-nonce");
