// Session logs as text for a terminal.
import {
  clockText,
  lowerBoundNote,
  omissions,
  sessionTitle,
  sizeText,
  STALL_ADVICE,
  STALL_CAUSES,
  summaryTable,
  type LogAnalysis,
  type LogListing,
} from '../contract/log-analysis';

/** The other PC chose its name, which must not be able to steer the terminal. */
const plain = (line: string): string => line.replace(/[\p{Cc}\p{Bidi_Control}]/gu, ' ');

export function listingText(listing: LogListing): string {
  const size = sizeText(listing.sizeBytes).padStart(8);
  if (listing.problem !== undefined) return plain(`${listing.id}  ${size}  ${listing.problem}`);
  const length = clockText(listing.durationMs).padStart(7);
  const algorithms = listing.digest ? ` (${listing.digest.algorithms.join(', ')})` : '';
  return plain(`${listing.id.padEnd(27)} ${length} ${size}  ${sessionTitle(listing)}${algorithms}`);
}

function tableLines(rows: string[][]): string[] {
  const width = (column: number): number =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) =>
    row
      .map((cell, at) => (at === 0 ? cell.padEnd(width(at)) : cell.padStart(width(at))))
      .join('  '),
  );
}

export function analysisText(analysis: LogAnalysis): string {
  const { durationMs, stallCounts, filledRatio } = analysis;
  const { headings, rows } = summaryTable(analysis);
  const lines = [
    `${sessionTitle(analysis)}, ${clockText(durationMs)} from ${analysis.startedAt}`,
    ...tableLines([headings, ...rows]),
    ...STALL_CAUSES.filter((cause) => stallCounts[cause] > 0).map(
      (cause) => `Stalls from ${cause}: ${stallCounts[cause]}. ${STALL_ADVICE[cause]}`,
    ),
    lowerBoundNote(filledRatio),
    ...omissions(analysis),
  ];
  return lines.flatMap((line) => (line ? plain(line) : [])).join('\n');
}
