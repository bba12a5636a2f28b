//! The `preview` command: a server for one archive, on this machine only.

mod range;
mod site;

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;

use oxhttp::Server;

use super::console::{self, Console};
use crate::Error;
use site::Site;

/// Tried first, so that a page that is open survives a restart.
const USUAL_PORT: u16 = 8080;
/// A browser opens six. Each has a thread.
const MOST_CONNECTIONS: usize = 256;

const EXAMPLES: &str = "\
Examples:
  maplabel preview labels.pmtiles
  maplabel preview labels.pmtiles --port 9000 --maplibre node_modules/maplibre-gl";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Preview {
    /// An archive that `maplabel tiles` wrote, with its style and fonts beside it
    archive: PathBuf,
    /// The port on 127.0.0.1; 0 takes any free one [default: 8080, or else a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// The folder of the npm package maplibre-gl, 6 or later [default: the page loads it from
    /// unpkg.com]
    #[arg(long, value_name = "FOLDER")]
    maplibre: Option<PathBuf>,
}

impl Preview {
    pub fn run(self, console: Console) -> crate::Result<()> {
        let site = Site::new(self.archive, self.maplibre)?;
        let cannot_listen = |error: io::Error| {
            let port = self.port.unwrap_or(USUAL_PORT);
            Error::data(format!(
                "cannot listen on 127.0.0.1:{port}: {error}; choose another --port"
            ))
        };
        let port = match self.port {
            Some(port) => free_port(port),
            None => free_port(USUAL_PORT).or_else(|_| free_port(0)),
        }
        .map_err(cannot_listen)?;

        let server = Server::new(move |request| site.answer(request))
            .bind((Ipv4Addr::LOCALHOST, port))
            .with_max_concurrent_connections(MOST_CONNECTIONS)
            .spawn()
            .map_err(cannot_listen)?;
        console::print(format_args!("http://127.0.0.1:{port}/"))?;
        console.say("open that in a browser; Ctrl-C ends the preview");
        server.join().map_err(Error::data)
    }
}

/// The server does not tell which port it was given for 0, so one is taken and let go first.
fn free_port(wanted: u16) -> io::Result<u16> {
    Ok(TcpListener::bind((Ipv4Addr::LOCALHOST, wanted))?
        .local_addr()?
        .port())
}
