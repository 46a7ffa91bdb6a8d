const FRAME = /^\s+at /;

/** An error with its stack, in which the app's own frames stand out from those of its packages. */
export function Trace({ text }: { text: string }) {
  function draw(line: string, place: number) {
    if (!FRAME.test(line))
      return (
        <span key={place} className="bad">
          {line}
        </span>
      );
    const frame = line.trim().replace(/(\.\.\/)+(\S*node_modules\/)?/, "");
    return (
      <span key={place} className={line.includes("node_modules/") ? "frame faint" : "frame"}>
        {frame}
      </span>
    );
  }
  return <pre className="code trace">{text.split("\n").map(draw)}</pre>;
}
