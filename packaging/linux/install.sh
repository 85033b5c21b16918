#!/bin/sh
# Adds Spenra, from this folder, to the current user's menu, and makes it open .spenra files.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps"
cat "$here/spenra.svg" > "$data/icons/hicolor/scalable/apps/spenra.svg"
cat "$here/spenra-mime.xml" > "$data/mime/packages/spenra.xml"
{
  grep -v '^Exec=' "$here/spenra.desktop"
  printf 'Exec="%s/spenra-gui" %%f\n' "$here"
} > "$data/applications/spenra.desktop"
if command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database > /dev/null; then update-desktop-database "$data/applications"; fi
echo "Preparing Spenra for this computer, which takes about half a minute."
"$here/spenra-gui" --prepare
echo "Spenra is in your applications menu. Leave this folder where it is."
