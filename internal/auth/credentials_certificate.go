package auth

import (
	"bytes"
	"crypto"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azidentity"
	"software.sslmate.com/src/go-pkcs12"
)

const pemMarker = "-----BEGIN "

func (s signIn) withCertificate() (azcore.TokenCredential, error) {
	content, err := s.certificateBytes()
	if err != nil {
		return nil, err
	}
	chain, key, err := parseCertificate(content, s.CertificatePassword)
	if err != nil {
		return nil, err
	}
	return azidentity.NewClientCertificateCredential(s.TenantID, s.ClientID, chain, key,
		&azidentity.ClientCertificateCredentialOptions{ClientOptions: s.clientOptions(), DisableInstanceDiscovery: true})
}

func (s signIn) certificateBytes() ([]byte, error) {
	inline := []byte(s.Certificate)
	if !strings.Contains(s.Certificate, pemMarker) {
		var err error
		inline, err = base64.StdEncoding.DecodeString(strings.Join(strings.Fields(s.Certificate), ""))
		if err != nil {
			return nil, errors.New("client_certificate must be PEM or base64-encoded PKCS#12; for a file, set client_certificate_path")
		}
	}
	if s.CertificateFile == "" {
		return inline, nil
	}
	content, err := readSetting("client_certificate_path", s.CertificateFile)
	if err == nil && len(inline) > 0 && !bytes.Equal(bytes.TrimSpace(inline), bytes.TrimSpace(content)) {
		return nil, errors.New("client_certificate and the file in client_certificate_path disagree; set only one")
	}
	return content, err
}

// parseCertificate reads PKCS#12 itself, because azidentity cannot open the
// AES and SHA-256 form that OpenSSL 3 and current Windows write.
func parseCertificate(content []byte, password string) ([]*x509.Certificate, crypto.PrivateKey, error) {
	if bytes.Contains(content, []byte(pemMarker)) {
		if bytes.Contains(content, []byte("ENCRYPTED PRIVATE KEY")) || bytes.Contains(content, []byte("4,ENCRYPTED")) {
			return nil, nil, errors.New("the PEM key is encrypted; convert it with openssl pkcs12 -export, and set client_certificate_password")
		}
		chain, key, err := azidentity.ParseCertificates(content, nil)
		if err != nil {
			return nil, nil, fmt.Errorf("the PEM text must hold a certificate and its RSA private key: %w", err)
		}
		return chain, key, nil
	}
	key, leaf, issuers, err := pkcs12.DecodeChain(content, password)
	switch {
	case errors.Is(err, pkcs12.ErrIncorrectPassword):
		return nil, nil, errors.New("client_certificate_password (ARM_CLIENT_CERTIFICATE_PASSWORD) does not open the certificate")
	case err != nil:
		return nil, nil, fmt.Errorf("the certificate is neither PEM nor PKCS#12 with a private key: %w", err)
	}
	return append([]*x509.Certificate{leaf}, issuers...), key, nil
}
