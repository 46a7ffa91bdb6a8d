const HEADER = /^sha256=([0-9a-f]{64})$/i;

/** The secrets in force. Two overlap during a rotation. */
export function secrets(): string[] {
  return [process.env.WEBHOOK_SECRET, process.env.WEBHOOK_SECRET_PREVIOUS].flatMap((secret) => secret || []);
}

/** Whether `X-Signature` is the HMAC-SHA-256 of exactly these bytes under one of the secrets. */
export async function isSigned(request: Request, message: BufferSource): Promise<boolean> {
  const hex = HEADER.exec(request.headers.get("X-Signature") ?? "")?.[1];
  if (!hex) return false;
  const signature = Uint8Array.from(hex.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  for (const secret of secrets()) {
    const bytes = new TextEncoder().encode(secret);
    const key = await crypto.subtle.importKey("raw", bytes, { name: "HMAC", hash: "SHA-256" }, false, [
      "verify",
    ]);
    // Unlike comparing strings, this takes the same time wherever the signatures differ.
    if (await crypto.subtle.verify("HMAC", key, signature, message)) return true;
  }
  return false;
}
