import { type Cases, outcome, outcomes } from "./support.ts";

const PARTS = [
  "href",
  "origin",
  "protocol",
  "username",
  "password",
  "host",
  "hostname",
  "port",
  "pathname",
  "search",
  "hash",
] as const;

const describe = (url: URL) => PARTS.map((part) => url[part]);

export const url: Cases = {
  "URLs parse": () =>
    Promise.all(
      [
        ["HTTPS://us er:p@ss@Example.COM:443/a/../b c/./é?q=1 2&r='#h i"],
        ["http://bücher.example/"],
        ["http://xn--bcher-kva.example/"],
        ["http://ＥＸＡＭＰＬＥ。com"],
        ["http://0xc0.0.513:8080"],
        ["http://[2001:DB8:0:0::1]:81/"],
        ["mailto:a@example.com?subject=x"],
        ["app://Host/path"],
        ["file:///C|/a\\b"],
        ["blob:https://example.com/id"],
        ["../c?x", "https://example.com/a/b/"],
        ["//other.example", "https://example.com"],
        ["/relative"],
        ["http://a b/"],
        ["http://example.com:65536"],
        ["https://example.com", "not a base"],
      ].map(([input, base]) => outcome(() => describe(new URL(input, base)))),
    ),

  "every part of a URL can be set": () =>
    Promise.all(
      PARTS.filter((part) => part !== "origin").flatMap((part) =>
        ["", "http", "80", "?a b#c", "x.example:99", "ws://n.example/?k=v"].map((value) =>
          outcome(() => {
            const target = new URL("https://u:p@example.com:8443/a?b=c#d");
            const params = target.searchParams;
            Object.assign(target, { [part]: value });
            return [part, value, target.href, [...params]];
          }),
        ),
      ),
    ),

  "a URL follows its search parameters": () => {
    const target = new URL("https://example.com/?b=%7e+1&a=2#end");
    const seen = [target.search];
    target.searchParams.append("c d", "é&=");
    seen.push(target.href);
    target.searchParams.sort();
    seen.push(JSON.stringify(target));
    for (const name of ["a", "b", "c d"]) target.searchParams.delete(name);
    return [...seen, `${target}`, URL.canParse("x"), URL.canParse("x", target.href), URL.parse("x")];
  },

  "search parameters are built, read and changed": () =>
    outcomes({
      text: () => [...new URLSearchParams("?a=1&&b&=c&d=e=f&%zz=%E2%82&g=%EF%BB%BF+%2B")],
      record: () => `${new URLSearchParams({ "a b": "!'()~*-._", n: 1 as never, lone: "\ud800" })}`,
      map: () => `${new URLSearchParams(new Map([["a", "1"]]) as never)}`,
      copy: () => `${new URLSearchParams(new URLSearchParams("a=1&a=2"))}`,
      badPair: () => new URLSearchParams([["a"]]),
      changes: () => {
        const params = new URLSearchParams("z=0&a=1&b=2&a=3&b=4");
        params.set("a", "5");
        params.delete("b", "2");
        const visited: string[] = [];
        params.forEach((value, name) => void visited.push(name + value));
        return [
          visited,
          params.size,
          params.get("x"),
          params.getAll("b"),
          params.has("b", "2"),
          [...params.keys()],
        ];
      },
    }),
};
