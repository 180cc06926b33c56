//! nginx in front of servers, under the sub-path `/hinan`.

use std::net::{TcpListener, TcpStream};
use std::process::Child;

use super::{Folder, Server};

pub struct Proxy {
    child: Child,
    /// With the sub-path, and no slash at its end.
    pub url: String,
    _folder: Folder,
}

impl Proxy {
    /// The servers must have been started with `--trust-proxy`.
    pub fn before(servers: &[&Server]) -> Self {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let upstreams = servers.iter().map(|server| {
            format!("server {} fail_timeout=1s;", server.url.trim_start_matches("http://"))
        });
        let upstreams = upstreams.collect::<Vec<_>>().concat();
        let folder = Folder::new();
        folder.write(
            "nginx.conf",
            format!(
                "daemon off; master_process off; pid nginx.pid; events {{}}
                http {{
                    access_log off;
                    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
                    upstream hinan {{ {upstreams} }}
                    server {{
                        listen {address};
                        location /hinan/ {{
                            proxy_pass http://hinan/;
                            proxy_set_header X-Forwarded-Host $http_host;
                            proxy_set_header X-Forwarded-Prefix /hinan;
                        }}
                    }}
                }}"
            ),
        );
        let mut nginx = folder.command("nginx");
        let child = nginx
            .args(["-e", "stderr", "-c", "nginx.conf", "-p"])
            .arg(folder.path(""))
            .spawn()
            .unwrap();
        let proxy = Self { child, url: format!("http://{address}/hinan"), _folder: folder };
        servers[0].wait_until(|| TcpStream::connect(address).is_ok());
        proxy
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
