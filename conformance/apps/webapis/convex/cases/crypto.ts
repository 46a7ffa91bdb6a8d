import { type Cases, hex, type Input, outcome, outcomes, pattern, unhex, utf8 } from "./support.ts";

const HASHES = ["SHA-1", "SHA-256", "SHA-384", "SHA-512"];
const CURVES = ["P-256", "P-384", "P-521"];
const DATA = pattern(100);

type Spec = { name: string; hash?: string; namedCurve?: string };

const ASYMMETRIC: [Spec, privateUsages: KeyUsage[], publicUsages: KeyUsage[]][] = [
  [{ name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" }, ["sign"], ["verify"]],
  [{ name: "RSA-PSS", hash: "SHA-384" }, ["sign"], ["verify"]],
  [{ name: "RSA-OAEP", hash: "SHA-1" }, ["decrypt"], ["encrypt"]],
  [{ name: "RSA-OAEP", hash: "SHA-256" }, ["decrypt"], ["encrypt"]],
  ...CURVES.map((namedCurve) => [{ name: "ECDSA", namedCurve }, ["sign"], ["verify"]] as never),
  ...CURVES.map((namedCurve) => [{ name: "ECDH", namedCurve }, ["deriveBits"], []] as never),
  [{ name: "Ed25519" }, ["sign"], ["verify"]],
  [{ name: "X25519" }, ["deriveBits"], []],
];

/** Parameters that suit every asymmetric algorithm. */
const paramsOf = ({ name }: Spec) => ({ name, hash: "SHA-512", saltLength: 20, label: utf8("label") });

const secret = (algorithm: string | Spec, bytes: number, ...usages: KeyUsage[]) =>
  crypto.subtle.importKey("raw", pattern(bytes), algorithm, !usages[0]?.startsWith("derive"), usages);

const describe = ({ type, extractable, algorithm, usages }: CryptoKey) => ({
  type,
  extractable,
  algorithm,
  usages: usages.toSorted(),
});

async function pairOf({ keys }: Input, [spec, privateUsages, publicUsages]: (typeof ASYMMETRIC)[number]) {
  const pkcs8 = unhex(keys[spec.name.startsWith("RSA") ? "RSA" : (spec.namedCurve ?? spec.name)]);
  const privateKey = await crypto.subtle.importKey("pkcs8", pkcs8, spec, true, privateUsages);
  const { kty, crv, n, e, x, y } = await crypto.subtle.exportKey("jwk", privateKey);
  return {
    privateKey,
    publicKey: await crypto.subtle.importKey("jwk", { kty, crv, n, e, x, y }, spec, true, publicUsages),
  };
}

/** Uses a new key of every asymmetric algorithm, for the other runtime to check with `consume`. */
export async function produce(input: Input) {
  const { subtle } = crypto;
  return Promise.all(
    ASYMMETRIC.map(async (row) => {
      const [spec, privateUsages, publicUsages] = row;
      const size = { modulusLength: 1024, publicExponent: unhex("010001") };
      const pair = (await subtle.generateKey({ ...spec, ...size }, true, [
        ...privateUsages,
        ...publicUsages,
      ])) as CryptoKeyPair;
      const proof = {
        sign: () => subtle.sign(paramsOf(spec), pair.privateKey, DATA),
        decrypt: () => subtle.encrypt(paramsOf(spec), pair.publicKey, DATA.slice(0, 32)),
        deriveBits: async () =>
          subtle.deriveBits({ ...spec, public: (await pairOf(input, row)).publicKey }, pair.privateKey, null),
      }[privateUsages[0] as "sign"];
      return {
        spki: hex(await subtle.exportKey("spki", pair.publicKey)),
        pkcs8: hex(await subtle.exportKey("pkcs8", pair.privateKey)),
        proof: hex(await proof()),
      };
    }),
  );
}

/** The algorithms whose proofs are wrong. */
export async function consume(input: Input, produced: Awaited<ReturnType<typeof produce>>): Promise<Spec[]> {
  const { subtle } = crypto;
  const wrong = [];
  for (const [index, row] of ASYMMETRIC.entries()) {
    const [spec, privateUsages, publicUsages] = row;
    const { spki, pkcs8, proof } = produced[index];
    const publicKey = await subtle.importKey("spki", unhex(spki), spec, true, publicUsages);
    const privateKey = await subtle.importKey("pkcs8", unhex(pkcs8), spec, true, privateUsages);
    const holds = {
      sign: () => subtle.verify(paramsOf(spec), publicKey, unhex(proof), DATA),
      decrypt: async () =>
        hex(await subtle.decrypt(paramsOf(spec), privateKey, unhex(proof))) === hex(DATA.slice(0, 32)),
      deriveBits: async () =>
        proof ===
        hex(
          await subtle.deriveBits(
            { ...spec, public: publicKey },
            (await pairOf(input, row)).privateKey,
            null,
          ),
        ),
    }[privateUsages[0] as "sign"];
    if (!(await holds())) wrong.push(spec);
  }
  return wrong;
}

export const cryptography: Cases = {
  "random values have the right shape": () =>
    outcomes({
      uuid: () =>
        /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/.test(crypto.randomUUID()),
      differs: () => new Set([crypto.randomUUID(), crypto.randomUUID()]).size,
      onlyTheView: () => {
        const words = new BigUint64Array(3);
        crypto.getRandomValues(words.subarray(1, 2));
        return [...words].map((word) => word !== 0n);
      },
      floats: () => crypto.getRandomValues(new Float32Array(1) as never),
      tooMany: () => crypto.getRandomValues(new Uint8Array(65_537)),
    }),

  "digests and HMACs": () =>
    Promise.all(
      HASHES.map(async (hash) => {
        const key = await secret({ name: "hmac", hash }, 200, "sign", "verify");
        const mac = await crypto.subtle.sign("HMAC", key, DATA);
        return [
          hex(await crypto.subtle.digest(hash.toLowerCase(), DATA.subarray(3))),
          hex(await crypto.subtle.digest({ name: hash }, new ArrayBuffer(0))),
          describe(key),
          await crypto.subtle.exportKey("jwk", key),
          hex(mac),
          await crypto.subtle.verify("HMAC", key, mac, DATA),
          await crypto.subtle.verify("HMAC", key, mac.slice(1), DATA),
        ];
      }),
    ),

  "AES in every mode and size": async () => {
    const modes = [
      { name: "AES-CBC", iv: pattern(16) },
      ...[128, 64, 3].map((length) => ({ name: "AES-CTR", counter: new Uint8Array(16).fill(0xfd), length })),
      { name: "AES-GCM", iv: pattern(12) },
      ...[32, 64, 96, 120].map((tagLength) => ({
        name: "AES-GCM",
        iv: pattern(20),
        additionalData: DATA,
        tagLength,
      })),
    ];
    const results = [];
    for (const size of [16, 24, 32]) {
      for (const mode of modes) {
        const key = await secret(mode.name, size, "encrypt", "decrypt");
        const sealed = new Uint8Array(await crypto.subtle.encrypt(mode, key, DATA));
        results.push(hex(sealed), hex(await crypto.subtle.decrypt(mode, key, sealed)));
        results.push(hex(await crypto.subtle.encrypt(mode, key, new Uint8Array())));
        sealed[sealed.length - 1] ^= 1;
        results.push(await outcome(async () => hex(await crypto.subtle.decrypt(mode, key, sealed))));
        results.push((await crypto.subtle.exportKey("jwk", key)).alg);
      }
    }
    return results;
  },

  "keys wrap and unwrap": async () => {
    const { subtle } = crypto;
    const hmac = { name: "HMAC", hash: "SHA-256" };
    const key = await secret(hmac, 32, "sign");
    const results = [];
    for (const algorithm of [{ name: "AES-KW" }, { name: "AES-GCM", iv: pattern(12) }]) {
      const wrapper = await secret(algorithm.name, 32, "wrapKey", "unwrapKey");
      for (const format of ["raw", "jwk"] as const) {
        const wrapped = await subtle.wrapKey(format, key, wrapper, algorithm);
        const unwrapped = await subtle.unwrapKey(format, wrapped, wrapper, algorithm, hmac, true, ["sign"]);
        results.push(format === "raw" && hex(wrapped), hex(await subtle.exportKey("raw", unwrapped)));
        results.push(
          await outcome(() =>
            subtle.unwrapKey(format, wrapped.slice(8), wrapper, algorithm, hmac, true, ["sign"]),
          ),
        );
      }
    }
    return results;
  },

  "HKDF and PBKDF2 derive bits and keys": async () => {
    const results = [];
    for (const name of ["HKDF", "PBKDF2"]) {
      for (const [index, hash] of HASHES.entries()) {
        const base = await secret(name, 50 * index, "deriveBits", "deriveKey");
        const params = {
          name,
          hash,
          salt: pattern(8 * index),
          info: utf8("info"),
          iterations: 1 + 100 * index,
        };
        results.push(hex(await crypto.subtle.deriveBits(params, base, 1048)));
        for (const wanted of [
          { name: "AES-GCM", length: 192 },
          { name: "HMAC", hash },
        ]) {
          const key = await crypto.subtle.deriveKey(params, base, wanted, true, [
            wanted.length ? "encrypt" : "sign",
          ]);
          results.push(describe(key), hex(await crypto.subtle.exportKey("raw", key)));
        }
      }
    }
    return results;
  },

  "asymmetric keys convert between every format": (input) =>
    Promise.all(
      ASYMMETRIC.map(async (row) => {
        const results = [];
        for (const key of Object.values(await pairOf(input, row))) {
          for (const format of ["raw", "spki", "pkcs8", "jwk"] as "raw"[]) {
            const converted = async () => {
              const exported = await crypto.subtle.exportKey(format, key);
              const again = await crypto.subtle.importKey(format, exported, row[0], false, key.usages);
              return [exported instanceof ArrayBuffer ? hex(exported) : exported, describe(again)];
            };
            // Node versions disagree on the name of the error for a format that does not fit.
            results.push(await converted().catch(() => "refused"));
          }
        }
        return results;
      }),
    ),

  "deterministic signatures and shared secrets": async (input) => {
    const results = [];
    for (const row of ASYMMETRIC) {
      const [spec, [usage]] = row;
      const { privateKey, publicKey } = await pairOf(input, row);
      if (spec.name === "Ed25519" || spec.name === "RSASSA-PKCS1-v1_5") {
        const signature = new Uint8Array(await crypto.subtle.sign(spec, privateKey, DATA));
        results.push(hex(signature));
        for (const claimed of [
          signature,
          signature.toReversed(),
          Uint8Array.of(...signature, 0),
          new Uint8Array(),
        ]) {
          results.push(await crypto.subtle.verify(spec, publicKey, claimed, DATA));
        }
      } else if (spec.name === "ECDSA") {
        results.push(await crypto.subtle.verify(paramsOf(spec), publicKey, new Uint8Array(64), DATA));
      } else if (usage === "deriveBits") {
        for (const bits of [null, 128, 13, 1024]) {
          results.push(
            await outcome(async () =>
              hex(await crypto.subtle.deriveBits({ ...spec, public: publicKey }, privateKey, bits)),
            ),
          );
        }
      }
    }
    return results;
  },

  "misuse is refused with the standard's errors": async (input) => {
    const { subtle } = crypto;
    const aes = await subtle.importKey("raw", pattern(16), "AES-GCM", false, ["encrypt"]);
    const gcm = { name: "AES-GCM", iv: pattern(12) };
    const p256 = { name: "ECDSA", namedCurve: "P-256" };
    const jwk = await subtle.exportKey("jwk", (await pairOf(input, [p256, ["sign"], ["verify"]])).privateKey);
    const importJwk = (changes: object) =>
      subtle.importKey("jwk", { ...jwk, ...changes }, p256, true, ["sign"]);
    const pbkdf2 = async (iterations: number, bits: number) =>
      subtle.deriveBits(
        { name: "PBKDF2", hash: "SHA-1", salt: DATA, iterations },
        await secret("PBKDF2", 8, "deriveBits"),
        bits,
      );
    return outcomes({
      unknownHash: () => subtle.digest("MD5", DATA),
      textData: () => subtle.digest("SHA-1", "text" as never),
      notAKey: () => subtle.encrypt(gcm, {} as never, DATA),
      wrongUsage: () => subtle.decrypt(gcm, aes, DATA),
      wrongAlgorithm: () => subtle.encrypt({ name: "AES-CBC", iv: pattern(16) }, aes, DATA),
      wrongOperation: () => subtle.sign(gcm, aes, DATA),
      noIv: () => subtle.encrypt("AES-GCM", aes, DATA),
      badTag: () => subtle.encrypt({ ...gcm, tagLength: 8 }, aes, DATA),
      shortIv: async () =>
        subtle.encrypt({ ...gcm, name: "AES-CBC" }, await secret("AES-CBC", 16, "encrypt"), DATA),
      shortCounter: async () =>
        subtle.encrypt(
          { name: "AES-CTR", counter: pattern(16), length: 2 },
          await secret("AES-CTR", 16, "encrypt"),
          DATA,
        ),
      // Node calls this error InvalidAccessException.
      notExtractable: () =>
        subtle.exportKey("raw", aes).catch((error) => error.name.startsWith("InvalidAccess")),
      badLength: () => secret("AES-GCM", 15, "encrypt"),
      emptyHmac: () => secret({ name: "HMAC", hash: "SHA-1" }, 0, "sign"),
      noUsage: () => secret("AES-GCM", 16),
      badUsage: () => secret("AES-GCM", 16, "sign"),
      noIterations: () => pbkdf2(0, 8),
      oddBits: () => pbkdf2(1, 7),
      otherCurve: () => subtle.importKey("pkcs8", unhex(input.keys["P-384"]), p256, true, ["sign"]),
      otherKind: () => subtle.importKey("pkcs8", unhex(input.keys.X25519), "Ed25519", true, ["sign"]),
      garbage: () => subtle.importKey("spki", DATA, p256, true, ["verify"]),
      offCurve: () => subtle.importKey("raw", Uint8Array.of(4, ...pattern(64)), p256, true, ["verify"]),
      compressed: async () => {
        const point = unhex("036b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296");
        return subtle.exportKey("jwk", await subtle.importKey("raw", point, p256, true, ["verify"]));
      },
      mismatchedHalves: () => importJwk({ d: jwk.x }),
      wrongUse: () => importJwk({ use: "enc" }),
      wrongOps: () => importJwk({ key_ops: ["verify"] }),
      wrongAlg: () => importJwk({ alg: "ES384" }),
      notExportable: () => importJwk({ ext: false }),
      zeroPoint: async () => {
        const zero = await subtle.importKey("raw", new Uint8Array(32), "X25519", true, []);
        const { privateKey } = await pairOf(input, [{ name: "X25519" }, ["deriveBits"], []]);
        return subtle.deriveBits({ name: "X25519", public: zero }, privateKey, 256);
      },
    });
  },
};

export const randomised: Cases = {
  "new keys are described as they were asked for": async () => {
    const generate = (algorithm: object, ...usages: KeyUsage[]) =>
      crypto.subtle.generateKey(algorithm as never, false, usages);
    const rsa = { name: "RSA-PSS", hash: "SHA-256", modulusLength: 1032, publicExponent: unhex("03") };
    return [
      describe((await generate({ name: "AES-KW", length: 256 }, "wrapKey")) as never),
      describe((await generate({ name: "HMAC", hash: "SHA-512" }, "sign")) as never),
      Object.values(await generate(rsa, "sign", "verify"))
        .map(describe)
        .toSorted((a, b) => a.type.localeCompare(b.type)),
      await outcome(() => generate({ name: "AES-GCM", length: 100 }, "encrypt")),
      await outcome(() => generate({ name: "Ed25519" }, "verify")),
    ];
  },
};
