// Takes a page of the manual as rustdoc renders it, and points its links at the guide's modules.
//
// The manual links to files, as a repository's web view needs, and rustdoc leaves such links as they
// are. A macro could rewrite them, but every user's build would have to compile that macro.
{
  const manual = document.currentScript.closest(".docblock");
  const folder = document.currentScript.dataset.folder ?? "";
  const guide = folder ? "../" : "";
  const note = (path) => ` (${path} in the repository)`;

  for (const element of manual.querySelectorAll("a[href], img")) {
    const target = element.getAttribute("href") ?? element.getAttribute("src");
    if (/^#|^\w+:|\.html(#|$)/.test(target)) continue;
    const { pathname, hash } = new URL(target, `file:///${folder}`);
    const path = pathname.slice(1);
    const page = path.match(/^docs\/(.*)\.md$/)?.[1].replaceAll("-", "_");
    const figure = manual.querySelector(`script[data-figure="${target}"]`);

    if (page) element.href = `${guide}${page}/index.html${hash}`;
    else if (path === "README.md") element.href = `${guide}index.html${hash}`;
    else if (figure) element.src = `data:image/svg+xml,${encodeURIComponent(figure.text.trim())}`;
    // The crate has no other file of the repository.
    else if (element.alt) element.replaceWith(element.alt, note(path));
    else if (element.textContent === path) element.replaceWith(...element.childNodes);
    else element.replaceWith(...element.childNodes, note(path));
  }
}
