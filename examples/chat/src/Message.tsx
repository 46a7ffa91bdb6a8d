import type { Doc } from "../convex/_generated/dataModel";

const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });

export function Message({ message, isOwn }: { message: Doc<"messages">; isOwn: boolean }) {
  const sent = new Date(message._creationTime);
  return (
    <article className={isOwn ? "own" : undefined}>
      <span className="byline">
        <b>{message.author}</b> <time dateTime={sent.toISOString()}>{clock.format(sent)}</time>
      </span>
      <p>{message.body}</p>
    </article>
  );
}
