// Finding nodes by their names and attributes, and communities by their names.

// What people type for letters that have no accent to take off.
const TYPED_AS = {
  ø: "o",
  ß: "ss",
  æ: "ae",
  œ: "oe",
  đ: "d",
  ð: "d",
  þ: "th",
  ł: "l",
  ħ: "h",
  ı: "i",
  ς: "σ",
};
// With Hebrew and Arabic vowel points. In other scripts a mark makes another word.
const ACCENTS = /[\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u064b-\u065f\ufe0f]/g;
const [SAME, SAME_LETTERS, STARTS_A_WORD, INSIDE_A_WORD, NO_MATCH] = [0, 1, 2, 3, 4];

const folded = (text) =>
  text
    .replace(/['‘’ʼʻ`´]/g, "")
    .normalize("NFKD")
    .toLowerCase()
    .replace(ACCENTS, "")
    .normalize("NFC")
    .replace(/[^\0-\x7f]/g, (letter) => TYPED_AS[letter] ?? letter)
    .replace(/[\s\p{Pd}_]+/gu, " ")
    .trim();

// Return a function that says how well a text matches. Each item of a list can match exactly.
function matcherFor(query) {
  const letters = folded(query);
  const words = letters.split(/,? /);
  const escaped = (word) => word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const starts = words.map((word) => new RegExp(`(^|[^\\p{L}\\p{M}\\p{N}])${escaped(word)}`, "u"));
  return (text, textLetters) => {
    if (text === query) return SAME;
    if (!letters || !words.every((word) => textLetters.includes(word))) return NO_MATCH;
    if (textLetters === letters || textLetters.split(", ").includes(letters)) return SAME_LETTERS;
    if (starts.every((start) => start.test(textLetters))) return STARTS_A_WORD;
    return textLetters.includes(letters) ? INSIDE_A_WORD : NO_MATCH;
  };
}

let searched, lastResults;

// Each hit on a node has the attribute that matched, or null for its name. `best` are the map's.
function resultsFor(query) {
  if (lastResults?.query === query) return lastResults;
  searched ??= {
    nodes: [[null, N.name], ...data.attributes].map(([name, texts]) => [name, texts, texts.map(folded)]),
    communities: C.name.map(folded),
  };
  const rankOf = matcherFor(query.trim());
  const ranked = (hits) => hits.filter(({ rank }) => rank < NO_MATCH).sort((a, b) => a.rank - b.rank);
  const hitOn = (node) =>
    searched.nodes
      .map(([attribute, texts, letters]) => {
        return { node, attribute, text: texts[node], rank: rankOf(texts[node], letters[node]) };
      })
      .reduce((a, b) => (b.rank < a.rank ? b : a));
  const byName = ({ attribute }) => attribute === null;
  const hits = ranked(allNodes.map(hitOn).sort((a, b) => byName(b) - byName(a)));
  const [exact, atStart, inside] = [[SAME, SAME_LETTERS], [STARTS_A_WORD], [INSIDE_A_WORD]].map((ranks) =>
    hits.filter(({ rank }) => ranks.includes(rank)),
  );
  const communities = ranked(
    allCommunities.map((c) => ({ c, rank: rankOf(C.name[c], searched.communities[c]) })),
  );
  const best = [exact, atStart, inside].find(({ length }) => length) ?? [];
  return (lastResults = { query, exact, atStart, inside, best, communities });
}
