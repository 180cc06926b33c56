//! Whom a connection to PostgreSQL trusts.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};

/// The `sslrootcert` that stands for the authorities that the system trusts.
pub const SYSTEM: &str = "system";

/// Checks the server's certificate and name against `roots`. With none it only encrypts, as
/// libpq's `prefer` and `require` do.
pub fn config(roots: Option<&str>) -> Result<ClientConfig, String> {
    #[expect(deprecated, reason = "ring lacks post-quantum keys, and needs only a C compiler")]
    let provider = crypto::ring::default_provider();
    let anyone = Anyone(provider.signature_verification_algorithms);
    let builder = ClientConfig::builder_with_provider(provider.into());
    let builder = builder.with_safe_default_protocol_versions().map_err(|why| why.to_string())?;
    let builder = match roots {
        Some(roots) => builder.with_root_certificates(authorities(roots)?),
        None => builder.dangerous().with_custom_certificate_verifier(Arc::new(anyone)),
    };
    Ok(builder.with_no_client_auth())
}

fn authorities(roots: &str) -> Result<RootCertStore, String> {
    let certificates = if roots == SYSTEM {
        rustls_native_certs::load_native_certs().certs
    } else {
        let read = CertificateDer::pem_file_iter(roots).and_then(Iterator::collect);
        read.map_err(|why| format!("sslrootcert {roots}: {why}"))?
    };
    let mut authorities = RootCertStore::empty();
    match authorities.add_parsable_certificates(certificates) {
        (0, _) => Err(format!("sslrootcert {roots} holds no certificate")),
        _ => Ok(authorities),
    }
}

/// Takes any certificate whose key the server holds.
#[derive(Debug)]
struct Anyone(WebPkiSupportedAlgorithms);

impl ServerCertVerifier for Anyone {
    fn verify_server_cert(
        &self,
        _: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.0)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.0)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_schemes()
    }
}
