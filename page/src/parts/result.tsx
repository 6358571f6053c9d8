import { useEffect, useRef } from "preact/hooks";
import type { Result } from "../module/requests";
import { Notes } from "./problem";
import { Rows, Sentences } from "./rows";

/** The report's own charts, whose headings stand one level lower here. */
function Charts({ markup }: { markup: string }) {
  const place = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (!place.current) return;
    place.current.innerHTML = markup;
    for (const heading of place.current.querySelectorAll("h2, h3")) {
      heading.setAttribute("aria-level", heading.tagName === "H2" ? "3" : "4");
    }
    for (const wide of place.current.querySelectorAll(".wide")) wide.setAttribute("tabindex", "0");
  }, [markup]);
  return <div ref={place} class="charts" />;
}

export function ResultView({ result }: { result: Result }) {
  const { rows, rowCount, columns } = result;
  const all = `${rowCount.toLocaleString("en")} ${rowCount === 1 ? "row" : "rows"}`;
  const caption =
    rows.length < rowCount
      ? `The first ${rows.length} of ${all}. The files below have them all.`
      : `The result has ${all}.`;
  return (
    <>
      {columns.length > 0 ? (
        <Rows {...{ caption, columns, rows }} />
      ) : (
        <p>The result is in the files below.</p>
      )}
      {!result.charts && <Sentences of={result.findings} />}
      <Notes of={result.charts ? { ...result, notes: [] } : result} />
      {result.charts && <Charts markup={result.charts} />}
      <h3>What each party learned</h3>
      <Sentences of={result.learned} />
    </>
  );
}
