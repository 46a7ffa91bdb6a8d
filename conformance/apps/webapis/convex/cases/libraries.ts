import * as jose from "jose";
import type { Cases } from "./support.ts";

export const libraries: Cases = {
  "jose signs and verifies through PEM and JWK": () =>
    Promise.all(
      ["RS256", "PS256", "ES256", "ES512", "EdDSA"].map(async (alg) => {
        const { privateKey, publicKey } = await jose.generateKeyPair(alg, { extractable: true });
        const signer = await jose.importPKCS8(await jose.exportPKCS8(privateKey), alg);
        const token = await new jose.SignJWT({ sub: "é" }).setProtectedHeader({ alg }).sign(signer);
        return jose.jwtVerify(token, jose.createLocalJWKSet({ keys: [await jose.exportJWK(publicKey)] }));
      }),
    ).then((verified) => verified.map(({ payload, protectedHeader }) => [payload, protectedHeader])),

  "jose encrypts and decrypts": () =>
    Promise.all(
      [
        ["ECDH-ES+A256KW", "A256GCM"],
        ["RSA-OAEP-256", "A128CBC-HS256"],
      ].map(async ([alg, enc]) => {
        const { privateKey, publicKey } = await jose.generateKeyPair(alg);
        const token = await new jose.EncryptJWT({ sub: "a" })
          .setProtectedHeader({ alg, enc })
          .encrypt(publicKey);
        return (await jose.jwtDecrypt(token, privateKey)).payload;
      }),
    ),
};
